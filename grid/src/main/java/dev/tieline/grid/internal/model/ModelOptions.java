package dev.tieline.grid.internal.model;

import dev.tieline.grid.VoltageLimit;
import java.util.BitSet;
import java.util.List;
import java.util.Map;

/**
 * What is known beside the meters.
 *
 * @param zeroInjection the buses whose injection is exactly zero
 * @param correlations for the second meter of a correlated pair, the first one and their correlation
 *
 * @param exactPolar whether polar pairs are taken like any other mixture of meters, with a reference bus and a flat start
 * @param startFromCase whether Gauss-Newton starts from the case's voltages
 */
public record ModelOptions(
        BitSet zeroInjection,
        List<VoltageLimit> limits,
        Map<Integer, Map.Entry<Integer, Double>> correlations,

        boolean exactPolar,
        boolean startFromCase) {
    public static ModelOptions none() {
        return new ModelOptions(new BitSet(), List.of(), Map.of(), false, false);
    }
}
