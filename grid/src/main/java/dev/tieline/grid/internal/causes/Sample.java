package dev.tieline.grid.internal.causes;

import java.util.List;

/**
 * Some successive frames of a patch, to be judged as one.
 *
 * @param first the number of the first
 * @param mean by meter, the reading that stands for all
 * @param counts by meter, the number of independent readings that this is as exact as
 * @param threshold the misfit that any one explanation must account for, given how many are tried
 * @param tolerance the share by which any branch's parameters may be off
 */
record Sample(Patch patch, long first, int frames, double[] mean, double[] counts, double threshold, double tolerance) {
    long middle() {
        return first + frames / 2;
    }

    /** The time for which the mean stands, in frames. */
    double centre() {
        return first + (frames - 1) / 2.0;
    }

    /** The mean with the devices turned back that some causes blame. */
    double[] turnedBack(List<Cause> causes) {
        double[] turned = mean.clone();
        for (Cause cause : causes) {
            for (int i : cause.kind() == Cause.Kind.DEVICE_ANGLE ? patch.metersOf(cause) : new int[0]) {
                turned[i] = patch.turned(i, mean, -cause.size());
            }
        }
        return turned;
    }
}
