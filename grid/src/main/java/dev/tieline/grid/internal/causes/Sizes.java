package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Complex;
import dev.tieline.grid.internal.model.Ends;
import dev.tieline.grid.internal.model.Sensitivity;
import dev.tieline.grid.internal.network.Quantities;

/** The sizes of causes as unknowns of a fit: a tap's and an impedance's by their logarithms, and angles in degrees. */
final class Sizes {
    /** A tap changer does not reach further from the file's ratio than this factor, and no impedance is off by more than the second: such a branch is open. */
    private static final double TAP_RANGE = 1.3;

    private static final double IMPEDANCE_RANGE = 12;

    private Sizes() {}

    /** That a parameter of a patch's branch is wrong, with the size that it has in the network. */
    static Cause given(Patch patch, Cause.Kind kind, int branch) {
        Complex tap = patch.grid.network.branches().get(branch).tap();
        return new Cause(
                kind, branch, kind == Cause.Kind.TAP ? tap.abs() : kind == Cause.Kind.SHIFT ? tap.degrees() : 1);
    }

    /** What the fit's estimates gain, by place, if the size is larger by one. */
    static double[] column(Fit fit, Cause cause) {
        Patch patch = fit.sample.patch();
        if (cause.kind() == Cause.Kind.DEVICE_ANGLE) {
            double[] column = new double[fit.scale.length];
            for (int i : patch.metersOf(cause)) {
                double slope =
                        patch.meters.get(i).type().isAngle() ? 1 : Math.toRadians(patch.turned(i, fit.readings, 90));
                column[i] = Double.isFinite(slope) ? fit.scale[i] * slope : 0;
            }
            return column;
        }
        int number = patch.branch(cause.subject());
        Sensitivity sensitivity = fit.linearised.sensitivity;
        Branch branch = sensitivity.network.branches().get(number);
        return !sensitivity.hasParameters(number)
                ? new double[fit.scale.length]
                : fit.linearised.column(
                        number,
                        switch (cause.kind()) {
                            case TAP -> Ends.tap(branch, sensitivity.state, Complex.ONE);
                            case SHIFT -> Ends.tap(branch, sensitivity.state, new Complex(0, Math.toRadians(1)));
                            default -> Ends.impedance(branch, sensitivity.state, branch.impedance());
                        });
    }

    /** One step from the size with which the fit has it. */
    static Ranked estimate(Fit fit, ResidualSpace space, Cause cause) {
        double[] column = column(fit, cause);
        double[] direction = space.project(column);
        double squared = ResidualSpace.dot(direction, direction);
        if (!ResidualSpace.isTestable(column, squared)) {
            return new Ranked(cause.sized(cause.size(), Double.POSITIVE_INFINITY), 0);
        }
        double step = ResidualSpace.dot(direction, space.residuals) / squared;
        boolean isAngle = cause.kind() == Cause.Kind.SHIFT || cause.kind() == Cause.Kind.DEVICE_ANGLE;
        // A factor stays positive, and errs on the short side whether the readings are linear in it or in its inverse.
        double size = isAngle
                ? Quantities.wrap(cause.size() + step)
                : step > 0 ? cause.size() * (1 + step) : cause.size() / (1 - step);
        return new Ranked(cause.sized(size, (isAngle ? 1 : size) / Math.sqrt(squared)), step * step * squared);
    }

    /** Whether a step is so small that the equations are linear over it, or within the noise. */
    static boolean isSettled(Cause before, Cause after) {
        double step = Math.abs(after.size() - before.size());
        return step < after.deviation() / 3
                || step
                        < (before.kind() == Cause.Kind.TAP
                                ? 3e-4
                                : before.kind() == Cause.Kind.IMPEDANCE ? 0.01 * before.size() : 0.02);
    }

    /** Whether there can be such a size. */
    static boolean isPossible(Patch patch, Cause cause) {
        return switch (cause.kind()) {
            case TAP ->
                Math.abs(Math.log(cause.size()
                                / given(patch, cause.kind(), cause.subject()).size()))
                        < Math.log(TAP_RANGE);
            case IMPEDANCE -> Math.abs(Math.log(cause.size())) < Math.log(IMPEDANCE_RANGE);
            default -> !cause.kind().isSized() || Double.isFinite(cause.size());
        };
    }
}
