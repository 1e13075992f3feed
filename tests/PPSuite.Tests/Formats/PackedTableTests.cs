using System.IO.Compression;
using Apache.Arrow;
using Apache.Arrow.Types;
using ParquetSharp;
using PPSuite.Formats.Files;

namespace PPSuite.Tests;

/// <summary>Parquet and workbooks: typed cells, damage, and small files that hold vast tables.</summary>
public sealed class PackedTableTests : Workspace
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const string Read = "observations ./in --out ./o.csv";

    [Fact]
    public void Parquet_HasTimesOfDay_DeltaEncoding_AndFolders()
    {
        WriteReports("in/station=EDDF/part-0.parquet");
        Write("in/_SUCCESS", "");
        Run(Read);
        Assert.Equal(
            ["EDDF,2024-02-01T06:30Z,271.65", "EDDF,2024-02-01T07:30Z,283.15"],
            File.ReadLines(At("o.csv")).Skip(1)
        );
    }

    [Theory]
    [InlineData(Apache.Arrow.Types.TimeUnit.Second, 1)]
    [InlineData(Apache.Arrow.Types.TimeUnit.Nanosecond, 1_000_000_000)]
    public void Parquet_HasLeadsAsDurations(Apache.Arrow.Types.TimeUnit unit, long inSecond)
    {
        using RecordBatch batch = new RecordBatch.Builder()
            .Append("station", nullable: false, new StringArray.Builder().Append("A").Build())
            .Append("init", nullable: false, new StringArray.Builder().Append("2024-02-01T00:00Z").Build())
            .Append(
                "step",
                nullable: false,
                new DurationArray.Builder(DurationType.FromTimeUnit(unit)).Append(21_600 * inSecond).Build()
            )
            .Append("t2m [K]", nullable: false, new FloatArray.Builder().Append(280).Build())
            .Build();
        using (
            var writer = new ParquetSharp.Arrow.FileWriter(
                At("f.parquet"),
                batch.Schema,
                null,
                new ParquetSharp.Arrow.ArrowWriterPropertiesBuilder().StoreSchema().Build()
            )
        )
        {
            writer.WriteRecordBatch(batch);
            writer.Close();
        }

        Run("extract --forecasts ./f.parquet --variable t2m --out ./o.csv");
        Assert.Equal("6", Rows("o.csv").Single()[2]);
    }

    [Fact]
    public async Task OurParquet_IsReadByAnotherLibrary()
    {
        Write("t.csv", "station,time,t2m [K]\nA,2024-01-13T06:00Z,271.5\n");
        Run("observations ./t.csv --out ./o.parquet");
        using FileStream stream = File.OpenRead(At("o.parquet"));
        Dictionary<string, object> row = (
            await Parquet.Serialization.ParquetSerializer.DeserializeUntypedAsync(stream)
        ).Data.Single();
        Assert.Equal(["A", new DateTime(2024, 1, 13, 6, 0, 0), 271.5f], [row["station"], row["time"], row["t2m [K]"]]);
    }

    [Fact]
    public void Parquet_WithAFlippedBit_IsRefused()
    {
        WriteReports("in");
        Flip(BitConverter.GetBytes(283.15));
        Refuses(Read + " --station-id A", "damaged");
    }

    [Fact]
    public void Parquet_PastTheLimitOfRows_IsRefusedFromItsFooter()
    {
        using (var writer = new ParquetFileWriter(At("in"), [new Column<bool>("time")]))
        {
            using RowGroupWriter group = writer.AppendRowGroup();
            Put(group, new bool[Limits.RowsInPackedTable + 1]);
        }

        Refuses(Read, "25,000,001 rows", "Split it");
    }

    [Fact]
    public void Workbook_WithAFlippedBit_IsRefused()
    {
        WriteWorkbook("<c><v>281.5</v></c>");
        Flip([.. "1.5</v>"u8]);
        Refuses(Read, "damaged");
    }

    [Theory]
    [InlineData("<c r='C2'><f>1+280</f><v></v></c>", "")]
    [InlineData("<c r='C2'><f>1+280</f></c>", "")]
    [InlineData("<c r='C2'><f>1+280</f><v>0</v></c>", "<calcPr fullCalcOnLoad='1'/>")]
    public void Workbook_WithFormulasThatWereNeverWorkedOut_IsRefused(string cell, string settings)
    {
        WriteWorkbook(cell, settings: settings);
        Refuses(Read, "cell C2", "no stored value");
    }

    [Fact]
    public void Workbook_EndsAtItsLastValue_AndIsRefusedIfThatIsFarOff()
    {
        WriteWorkbook("<c><f>1+280</f><v>281</v></c>", "<row r='1048576'><c r='XFD1048576' s='0'/></row>");
        Run(Read);
        Assert.Equal("281", Rows("o.csv").Single()[2]);

        WriteWorkbook("<c><v>281</v></c>", "<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>");
        Refuses(Read, "limit");
    }

    private static void Put<T>(RowGroupWriter group, params T[] values)
    {
        using LogicalColumnWriter<T> column = group.NextColumn().LogicalWriter<T>();
        column.WriteBatch(values);
    }

    private void Flip(byte[] pattern)
    {
        byte[] bytes = File.ReadAllBytes(At("in"));
        bytes[bytes.AsSpan().IndexOf(pattern)] ^= 2;
        Write("in", bytes);
    }

    private void WriteReports(string name)
    {
        Write(name, "");
        WriterProperties properties = new WriterPropertiesBuilder()
            .Compression(Compression.Uncompressed)
            .DisableDictionary()
            .DisableStatistics()
            .Encoding("date", ParquetSharp.Encoding.DeltaBinaryPacked)
            .Encoding("time", ParquetSharp.Encoding.DeltaBinaryPacked)
            .EnablePageChecksum()
            .Build();
        using var writer = new ParquetFileWriter(
            At(name),
            [new Column<DateOnly>("date"), new Column<TimeOnly>("time"), new Column<double>("t2m [K]")],
            properties
        );
        using RowGroupWriter group = writer.AppendRowGroup();
        Put(group, new DateOnly(2024, 2, 1), new DateOnly(2024, 2, 1));
        Put(group, new TimeOnly(6, 30), new TimeOnly(7, 30));
        Put(group, 271.65, 283.15);
    }

    private void WriteWorkbook(string value, string moreRows = "", string settings = "")
    {
        static string Words(params string[] texts) =>
            string.Concat(texts.Select(text => $"<c t='inlineStr'><is><t>{text}</t></is></c>"));
        File.Delete(At("in"));
        using ZipArchive zip = ZipFile.Open(At("in"), ZipArchiveMode.Create);
        void Add(string name, string text)
        {
            using var writer = new StreamWriter(zip.CreateEntry(name, CompressionLevel.NoCompression).Open());
            writer.Write(text);
        }

        Add(
            "xl/workbook.xml",
            $"<workbook {Main} xmlns:r='{Relations}'><sheets><sheet name='S' sheetId='1' r:id='a'/></sheets>{settings}</workbook>"
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"<Relationship Id='a' Type='{Relations}/worksheet' Target='worksheets/s.xml'/></Relationships>"
        );
        string rows =
            $"<row>{Words("station", "time", "t2m [K]")}</row><row>{Words("A", "2024-02-01T06:00Z")}{value}</row>";
        Add("xl/worksheets/s.xml", $"<worksheet {Main}><sheetData>{rows}{moreRows}</sheetData></worksheet>");
    }
}
