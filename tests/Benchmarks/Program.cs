using PPSuite.Benchmarks;

switch (args)
{
    case ["--yardstick", .. var words]:
        Yardsticks.Run(words);
        return 0;
    case [var peers, var cases, var work, .. var rows]:
        var bench = new Bench(Path.GetFullPath(peers), Path.GetFullPath(cases), Path.GetFullPath(work), rows);
        new Races(bench).Run();
        new Growth(bench).Run();
        new Suites(bench).Run();
        new Troubles(bench).Run();
        new LibraryCall(bench).Run();
        new NationalCycle(bench).Run();
        return 0;
    default:
        Console.Error.WriteLine(
            """
            usage: dotnet run -c Release --project tests/Benchmarks -- PEERS CASES WORK [ROW...]
            PEERS has the Python peers and workloads.py, and CASES the real cases. WORK gets about 34 GB of simulated data, which is kept.
            A ROW is part of a row's name. The command is $PPSUITE or ppsuite. REPEATS sets the runs of a short job (5), and a long one runs once.
            TORCH_PYTHON is the Python of the peers that use PyTorch. OURS_ONLY=1 leaves out the peers, and CORES names the cores to use (0,1).
            """
        );
        return 2;
}
