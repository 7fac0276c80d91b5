package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.model.Ends;
import dev.tieline.grid.internal.model.Sensitivity;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Ranks the ways in which a bus may have split, by what a voltage of its own explains for each set of its branches. */
final class Sections {
    /** The sets of more branches are too many to try. */
    private static final int MOST_BRANCHES = 12;

    private Sections() {}

    /** Each section leads to two buses at least, unless it has the injection: else its branches are as good as open. */
    static Stream<Ranked> of(Fit fit, ResidualSpace space, int busOfGrid) {
        Patch patch = fit.sample.patch();
        Sensitivity sensitivity = fit.linearised.sensitivity;
        int bus = patch.bus(busOfGrid);
        int[] closed = sensitivity.topology.branchesAt(bus);
        int staying = patch.grid.zeroInjection.get(busOfGrid) ? 2 : 1;
        if (closed.length > MOST_BRANCHES
                || closed.length < 2 + staying
                || !Arrays.stream(closed).allMatch(sensitivity::hasParameters)) {
            return Stream.empty();
        }
        double[][] columns = new double[2 * closed.length][];
        Arrays.setAll(
                columns,
                c -> space.project(fit.linearised.column(
                        closed[c / 2],
                        Ends.voltage(
                                sensitivity.network.branches().get(closed[c / 2]),
                                bus,
                                c % 2 == 0 ? Complex.ONE : Ends.J))));
        double[][] products = new double[columns.length][columns.length + 1];
        for (int c = 0; c < columns.length; c++) {
            double[] column = columns[c];
            Arrays.setAll(
                    products[c], d -> ResidualSpace.dot(column, d < columns.length ? columns[d] : space.residuals));
        }
        return IntStream.range(0, 1 << closed.length)
                .filter(set -> Integer.bitCount(set) >= 2 && Integer.bitCount(set) <= closed.length - staying)
                .mapToObj(set -> Ints.where(closed.length, k -> (set >> k & 1) != 0))
                .filter(members -> Arrays.stream(members)
                                .map(k -> sensitivity
                                        .network
                                        .branches()
                                        .get(closed[k])
                                        .otherEnd(bus))
                                .distinct()
                                .count()
                        > 1)
                .map(members -> new Ranked(
                        new Cause(
                                Cause.Kind.BUS_SPLIT,
                                busOfGrid,
                                Arrays.stream(members)
                                        .mapToObj(k -> patch.branchNumbers[closed[k]])
                                        .toList()),
                        gain(products, members)));
    }

    /** bᵀM⁻¹b for the two sums of the members' columns. */
    private static double gain(double[][] products, int[] members) {
        double[] m = new double[3];
        double[] b = new double[2];
        for (int j : members) {
            b[0] += products[2 * j][products.length];
            b[1] += products[2 * j + 1][products.length];
            for (int k : members) {
                m[0] += products[2 * j][2 * k];
                m[1] += products[2 * j][2 * k + 1];
                m[2] += products[2 * j + 1][2 * k + 1];
            }
        }
        // A slight ridge stands in for the pseudo-inverse.
        double ridge = 1e-9 * (m[0] + m[2]) + 1e-6;
        return ((m[2] + ridge) * b[0] * b[0] - 2 * m[1] * b[0] * b[1] + (m[0] + ridge) * b[1] * b[1])
                / ((m[0] + ridge) * (m[2] + ridge) - m[1] * m[1]);
    }
}
