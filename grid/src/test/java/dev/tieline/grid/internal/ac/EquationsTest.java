package dev.tieline.grid.internal.ac;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Grids;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class EquationsTest {
    @Property(tries = 20, seed = "1")
    void theJacobianAgreesWithFiniteDifferences(@ForAll long seed, @ForAll boolean localPairs) {
        Network ring = Grids.ring(5, seed);
        List<Branch> branches = new ArrayList<>(ring.branches());
        branches.add(Branch.line("coupler", 2, 5, 0, 0, 0.02).withTap(0.98, 10));
        Network network = Network.of(
                100,
                Stream.concat(ring.buses().stream(), Stream.of(Bus.of("twin", 110)))
                        .toList(),
                branches);
        Topology topology = new Topology(network);
        List<Meter> meters = Grids.meters(network, MeterType.values()).stream()
                .map(meter -> meter.withLocalAngle(localPairs && meter.type() == MeterType.IA))
                .toList();
        double[] state = DoubleStream.concat(Arrays.stream(Grids.truth(ring, seed % 360)), DoubleStream.of(0.4, -0.2))
                .toArray();
        double[] z = Grids.exact(network, meters, state);
        Metering metering = new Metering(topology, meters);
        AcEquations equations = new AcEquations(
                metering,
                new int[][] {metering.active},
                new ModelOptions(new BitSet(), List.of(), Map.of(9, Map.entry(8, 0.5)), false, false),
                topology.flat(),
                false);
        double[] r = new double[z.length];
        Csr h = equations.linearise(state, z, r, localPairs);
        assertEquals(0, Doubles.largest(r), 1e-3);

        for (int s = 0; s < state.length; s++) {
            double[] step = new double[state.length];
            step[s] = 1;
            double[][] moved = new double[2][r.length];
            for (int side = 0; side < 2; side++) {
                double[] near = state.clone();
                near[s] += side == 0 ? -1e-7 : 1e-7;
                equations.linearise(near, z, moved[side], localPairs);
            }
            for (int row = 0; row < z.length; row++) {
                assertEquals(
                        (moved[0][row] - moved[1][row]) / 2e-7,
                        h.dot(row, step),
                        1e-6 * h.norm(row),
                        meters.get(row).toString());
            }
        }
    }
}
