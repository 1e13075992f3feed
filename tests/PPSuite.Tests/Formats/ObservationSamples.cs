namespace PPSuite.Tests;

/// <summary>A small file in each layout of observations, with values that its description gives.</summary>
internal static class ObservationSamples
{
    private const string Isd =
        "0100062400999992024020106004+52318+004790FM-12-000399999V0202701N005119999999N0150001N9-00431-00991102331";

    /// <summary>What is expected is TIME COLUMN=VALUE, apart by semicolons. An empty value is a gap.</summary>
    public static readonly Dictionary<string, (string Name, string Text, string Options, string Expected)> All = new()
    {
        ["knmi"] = (
            "a.txt",
            "# STN,YYYYMMDD,HH,DD,FF,FX,T,RH,U\n#\n240,20240201,24,990,35,80,-99,-1,88\n",
            "",
            "02T00:00 t2m=263.25 si10=3.5 fg10_1=8 tp1=0.01 r2=0.88 wdir10="
        ),
        ["knmi-daily"] = (
            "a.txt",
            "# STN,YYYYMMDD,TG,TX,RH\n240,20240201,40,81,999\n",
            "",
            "02T00:00 tmax=281.25 tp24=99.9"
        ),
        ["notes"] = (
            "a.csv",
            "# temp = air temperature (in 0.1 degC)\n# wind speed: "
                + "kt\n# Times are in UTC+2\nstation,time,temp,wind speed\nA,2024-02-01 08:00,137,10\n",
            "",
            "01T06:00 t2m=286.85 si10=5.144444"
        ),
        ["scale"] = (
            "a.csv",
            "station,time,temp,wind direction (10s deg)\nA,2024-02-01 06:00,137,27\n",
            "--observation-units t2m=0.1degC",
            "01T06:00 t2m=286.85 wdir10=270"
        ),
        ["zone-column"] = (
            "a.csv",
            "station,time,timezone,t2m [K]\nA,2024-02-01 07:00,Europe/Paris,280\nA,2024-02-01 02:00,-05:00,281\n",
            "",
            "01T06:00 t2m=280;01T07:00 t2m=281"
        ),
        ["day-ends"] = (
            "a.csv",
            "station,date,tmin [degC],tp24 [mm]\nA,2024-02-01,1,2\n",
            "--day-ends 09:00 --time-zone +03:00",
            "02T06:00 tmin=274.15 tp24=2"
        ),
        ["flags"] = (
            "a.csv",
            "station,time,t2m [K],t2m_qc,d2m [K],d2m_source\nA,2024-02-01 06:00,280,bad,275,metar\nA,2024-02-01 "
                + "07:00,281,good,276,ICON forecast\n",
            "",
            "01T06:00 t2m= d2m=275;01T07:00 t2m=281 d2m="
        ),
        ["dwd-daily"] = (
            "a.txt",
            "STATIONS_ID;MESS_DATUM;RSK;TXK;eor\n44;20240201;1.5;7.0;eor\n",
            "",
            "02T00:00 tmax=280.15;02T06:00 tp24=1.5"
        ),
        ["eccc-daily"] = (
            "a.csv",
            "Climate ID,Date/Time,Max Temp (°C),Max Temp Flag,Total Precip (mm),Total Precip "
                + "Flag\n61,2024-02-01,2.0,,0.0,T\n",
            "",
            "02T06:00 tmax=275.15 tp24=0.01"
        ),
        ["meteoswiss-daily"] = (
            "a.csv",
            "station_abbr;reference_timestamp;tre200dx;rre150d0\nSMA;01.02.2024 00:00;7.0;3.5\n",
            "",
            "02T00:00 tmax=280.15;02T06:00 tp24=3.5"
        ),
        ["meteo-france"] = (
            "a.csv",
            "NUM_POSTE;AAAAMMJJHH;RR1;QRR1;T;QT;U;QU\n7511;2024020106;0.4;1;30.5;2;80;1\n",
            "",
            "01T06:00 tp1=0.4 t2m= r2=0.8"
        ),
        ["ghcn-year"] = (
            "a.csv",
            "USC00000001,20240201,TMAX,-12,,,7,0700\nUSC00000001,20240201,PRCP,0,T,,7,\nUSC00000001,20240201,TMIN,-400,,I,7,\n",
            "--day-ends 07:00+0d",
            "01T07:00 tmax=271.95 tp24=0.01 tmin="
        ),
        ["ghcn-month"] = (
            "a.dly",
            "USC00000001202402TMAX   56  7-9999     210 G7\n",
            "",
            "02T00:00 tmax=278.75;04T00:00 tmax="
        ),
        ["ghcn-station"] = (
            "a.csv",
            "STATION,DATE,PRCP,PRCP_ATTRIBUTES,TMAX,TMAX_ATTRIBUTES\nUSC1,2024-02-01,25,\",,7\",56,\",X,7\"\n",
            "",
            "02T00:00 tp24=2.5 tmax="
        ),
        ["isd"] = (
            "a.txt",
            Isd + "ADDAA106001291OC101231REMAA101999\n",
            "",
            "01T06:00 t2m=268.85 d2m=263.25 si10=5.1 wdir10=270 vis=15000 msl=102330 tp6=1.2 fg10=12.3"
        ),
        ["isd-lite"] = (
            "062400-99999-2024",
            "2024 02 01 06   -99 -9999 10233   270    51     9    -1    12\n",
            "",
            "01T06:00 t2m=263.25 d2m= tcc= tp1=0.01 tp6=1.2"
        ),
        ["vobs"] = (
            "vobs2024020106",
            "  1  0  4\n 3\nTT 0\nFF 0\nPE 12\n  6260 52.10 5.18 2.0 2.8E+02 -99.0 1.5\n",
            "",
            "01T06:00 t2m=280 si10= tp12=1.5"
        ),
        ["verif"] = (
            "a.txt",
            "# variable: T\n# units: $^oC$\ndate leadtime location lat lon altitude obs fcst\n20240201 6 41 49.2 "
                + "-122.1 92 3.4 2.1\n",
            "",
            "01T06:00 t2m=276.55"
        ),
        ["asos"] = (
            "a.dat",
            "03928KICT ICT20240131185510301/31/24 18:55:31  5-MIN KICT 010055Z 18010KT 10SM CLR M04/M08 A3012 "
                + "1150 73 -1100 170/10 RMK AO2 P0002 T10391078\n",
            "",
            "01T00:55 t2m=269.25 tp1="
        ),
        ["ogimet-metar"] = (
            "a.txt",
            "EHAM,2024,02,01,05,55,METAR EHAM 010555Z 27010KT 9999 FEW020 08/05 Q1003=\n",
            "",
            "01T05:55 t2m=281.15 qnh=100300"
        ),
        ["synop"] = (
            "20240201.txt",
            "SMNL01 EHDB 010600\nAAXX 01064\n06260 11565 92720 11043 29085 39985 40012 69951\n333 21061 55300 "
                + "20000 70123 91032=\n06270 NIL=\n",
            "",
            "01T06:00 vis=15000 wdir10=270 si10=10.28889 t2m=268.85 r2=0.85 sp=99850 msl=100120 tp6=0.5 "
                + "tmin12=267.05 tp24=12.3 fg10_10min=16.46222"
        ),
    };
}
