package dev.tieline.bench;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.kernel.internal.dense.Blas;
import dev.tieline.kernel.internal.problem.Rows;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** A factor with large separators: a cube of buses, each with a voltage phasor, and a current phasor on each edge. */
final class MeshBenchmark {
    private static final int SIDE = 26;

    private MeshBenchmark() {}

    static void run() throws IOException {
        Case mesh = mesh();
        Rows rows = mesh.rows();
        Factoring dense = new Factoring(rows, true);
        Factoring simplicial = new Factoring(rows, false);
        double[] seconds = {
            Timing.best(2, dense::refactor),
            Timing.best(2, simplicial::refactor),
            Timing.best(2, () -> new Factoring(rows, true))
        };
        Cholmod.Report peer = new Cholmod().run("factor", rows, new double[][] {mesh.readings()}, new double[1]);
        Timing.agree("CHOLMOD", dense.solve(mesh.readings()), peer.states(), 1e-9);
        Timing.agree("CHOLMOD", simplicial.solve(mesh.readings()), peer.states(), 1e-9);
        String work = "Refactor, " + (Blas.isNative() ? "native" : "Java") + " BLAS";
        PeerBenchmark.row(mesh.name(), work, seconds[0], "our simplicial code", seconds[1]);
        PeerBenchmark.row(mesh.name(), work, seconds[0], "CHOLMOD", peer.get("refactor"));
        PeerBenchmark.row(mesh.name(), "Analysis and factor", seconds[2], "CHOLMOD", peer.get("analyse_and_factor"));
    }

    private static Case mesh() {
        Random random = new Random(1);
        List<Bus> buses = new ArrayList<>();
        List<Branch> branches = new ArrayList<>();
        List<Meter> meters = new ArrayList<>();
        for (int bus = 0; bus < SIDE * SIDE * SIDE; bus++) {
            buses.add(Bus.of(Integer.toString(bus), 1));
            meters.add(Meter.atBus("", MeterType.V_RE, bus, 0.01));
            meters.add(Meter.atBus("", MeterType.V_IM, bus, 0.01));
            for (int stride = 1; stride < SIDE * SIDE * SIDE; stride *= SIDE) {
                if (bus / stride % SIDE > 0) {
                    meters.add(new Meter("", MeterType.I_RE, bus, branches.size(), 0.02));
                    meters.add(new Meter("", MeterType.I_IM, bus, branches.size(), 0.02));
                    branches.add(Branch.line(
                            Integer.toString(branches.size()),
                            bus,
                            bus - stride,
                            0.01,
                            random.nextDouble(0.05, 0.15),
                            0.02));
                }
            }
        }
        return new Case(
                "3D mesh",
                Network.of(100, buses, branches),
                meters,
                random.doubles(meters.size()).toArray());
    }
}
