package dev.tieline.grid.internal.model;

import dev.tieline.grid.VoltageLimit;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What is known beside the meters.
 *
 * @param zeroInjection the buses whose injection is exactly zero
 * @param correlations for the second meter of a correlated pair, the first one and their correlation
 * @param exactPolar whether polar pairs are taken like any other mixture of meters, with a reference bus and a flat start
 * @param startFromCase whether Gauss-Newton starts from the case's voltages
 * @param pseudo the sigma, as a share, of the case's injections where none is read; 0 to go without them
 * @param breakers the branches that frames may open; null if the network is fixed
 */
public record ModelOptions(
        BitSet zeroInjection,
        List<VoltageLimit> limits,
        Map<Integer, Map.Entry<Integer, Double>> correlations,
        boolean exactPolar,
        boolean startFromCase,
        double pseudo,
        @Nullable BitSet breakers) {
    /** For a fixed network, without pseudo-measurements. */
    public ModelOptions(
            BitSet zeroInjection,
            List<VoltageLimit> limits,
            Map<Integer, Map.Entry<Integer, Double>> correlations,
            boolean exactPolar,
            boolean startFromCase) {
        this(zeroInjection, limits, correlations, exactPolar, startFromCase, 0, null);
    }

    public static ModelOptions none() {
        return new ModelOptions(new BitSet(), List.of(), Map.of(), false, false);
    }

    /** The same with other constraints. */
    public ModelOptions within(BitSet zero, List<VoltageLimit> others) {
        return new ModelOptions(zero, others, correlations, exactPolar, startFromCase, pseudo, breakers);
    }
}
