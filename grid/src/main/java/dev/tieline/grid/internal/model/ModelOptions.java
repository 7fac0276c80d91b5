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
 * @param typical a usual reading of each meter, NaN where there is none; or empty
 * @param exactPolar whether polar pairs keep their own error model, at the price of the linear path
 * @param startFromCase whether Gauss-Newton starts from the case's voltages
 */
public record ModelOptions(
        BitSet zeroInjection,
        List<VoltageLimit> limits,
        Map<Integer, Map.Entry<Integer, Double>> correlations,
        double[] typical,
        boolean exactPolar,
        boolean startFromCase) {
    public static ModelOptions none() {
        return new ModelOptions(new BitSet(), List.of(), Map.of(), new double[0], false, false);
    }
}
