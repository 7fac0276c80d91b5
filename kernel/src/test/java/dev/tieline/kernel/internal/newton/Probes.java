package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.simd.LossLoops;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import java.util.function.DoubleUnaryOperator;

/** The sums that a pass over the rows would give, for a lane that has no rows. */
final class Probes {
    private static final double[] LENGTHS = {0, 0.25, 0.5, 1, 2};

    final double[] values = new double[LossLoops.SUMS];
    final double[] sizes = new double[Sums.SIZES];
    final Sums sums = new Sums(values, sizes, 0);

    /** Before a step of some size, along which the merit falls at this rate for each length. */
    Sums before(double merit, double size, DoubleUnaryOperator slope) {
        for (int k = 0; k < LENGTHS.length; k++) {
            values[LossLoops.SLOPE + k] = slope.applyAsDouble(LENGTHS[k]);
        }
        sizes[PhasorLoops.CHANGE] = size;
        return at(merit);
    }

    Sums at(double merit) {
        values[LossLoops.MERIT] = merit;
        values[LossLoops.CAPPED] = merit;
        return sums;
    }
}
