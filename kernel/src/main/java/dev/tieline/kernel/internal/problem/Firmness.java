package dev.tieline.kernel.internal.problem;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The weight of a constraint, or of a reading whose sigma is so small that it acts as one. It is moderate, so that the
 * gain stays well conditioned: multipliers, not the weight, make the row hold. Each step of those gains about as many
 * digits as the row outweighs its neighbours by.
 */
final class Firmness {
    /** A firm row is this many times as long as the ordinary ones that it competes with. */
    private static final double FIRM = 100;

    /** A reading may be firm if its sigma is this many times smaller than is usual for its kind. */
    private static final double TIGHT = 1000;

    /** Below this share of its row's length, a sigma is lost in rounding. */
    private static final double RESOLUTION = 1e-12;

    /** A sigma of this many times what its row reads for usual states stands for "unknown". However many such there are, they are not usual. */
    private static final double VAGUE = 10;

    private Firmness() {}

    /** Lowers the scale of each firm row, from 1/sigma, and sets its whitened sigma. The states' usual size is infinite if it is unknown. */
    static void cap(Csr h, double[] scale, double[] sigma, double stateSize) {
        double least = Double.POSITIVE_INFINITY;
        double most = 0;
        for (double value : scale) {
            least = value > 0 ? Math.min(least, value) : least;
            most = Math.max(most, value);
        }
        if (most <= TIGHT * least && Double.isFinite(most)) {
            return;
        }
        IntPredicate vague = i -> h.norm(i) > 0 && VAGUE * stateSize * h.norm(i) * scale[i] < 1;
        double[] low = usualScales(h, scale, i -> Double.isFinite(scale[i]) && !vague.test(i), 0.25);
        boolean[] tight = new boolean[scale.length];
        double[] longest = new double[h.columns()];
        for (int i = 0; i < scale.length; i++) {
            tight[i] = scale[i] > TIGHT * low[kind(h, i)];
            double length = tight[i] || vague.test(i) ? 0 : scale[i] * h.norm(i);
            for (int p = h.start()[i]; p < h.start()[i + 1]; p++) {
                longest[h.index()[p]] = Math.max(longest[h.index()[p]], length);
            }
        }
        double[] usual = usualScales(h, scale, i -> !tight[i] && !vague.test(i), 0.5);
        double usualLength = Doubles.quantile(Arrays.stream(longest).filter(length -> length > 0), 0.5, 0);
        for (int i : Ints.where(scale.length, row -> tight[row])) {
            // A row of one voltage holds a direction in which its stiff neighbours are soft.
            double rival = usualLength / 10;
            for (int p = h.start()[i]; kind(h, i) == 1 && p < h.start()[i + 1]; p++) {
                rival = Math.max(rival, longest[h.index()[p]]);
            }
            double firm = FIRM * Math.max(usual[kind(h, i)], h.norm(i) > 0 ? rival / h.norm(i) : 0);
            double given = scale[i] == Double.POSITIVE_INFINITY ? 0 : Math.max(1 / scale[i], RESOLUTION * h.norm(i));
            scale[i] = 3 * firm * given < 1 ? firm : 1 / given;
            sigma[i] = 3 * firm * given < 1 ? firm * given : 1;
        }
    }

    /** 0 for a row that reads one block of states, such as a voltage; 1 for one that compares several, such as a flow. */
    private static int kind(Csr h, int row) {
        return h.start()[row + 1] - h.start()[row] > 2 ? 1 : 0;
    }

    /** A quantile of the scales of some rows, for each kind. */
    private static double[] usualScales(Csr h, double[] scale, IntPredicate among, double share) {
        int[] rows = Ints.where(scale.length, i -> scale[i] > 0 && among.test(i));
        double any = Doubles.quantile(Arrays.stream(rows).mapToDouble(i -> scale[i]), share, 100);
        return IntStream.range(0, 2)
                .mapToDouble(kind -> Doubles.quantile(
                        Arrays.stream(rows).filter(i -> kind(h, i) == kind).mapToDouble(i -> scale[i]), share, any))
                .toArray();
    }
}
