package dev.tieline.estimator.internal.admm;

import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.dense.Dense;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.Arrays;
import java.util.function.IntFunction;

/** A step for frames that share a {@link Condensation}: the interior is visited twice, and an exchange is a dense solve. */
final class CondensedStep implements AreaStep {
    private final Condensation gain;
    private final BlockMatrix h;
    private final int frames;
    private final int width;

    /** The forward solutions, in groups of lanes. */
    private final Lanes[] forward;

    /** Takes the rows' right-hand side for each group of lanes. */
    CondensedStep(Condensation gain, BlockMatrix h, int frames, IntFunction<Lanes> rightHandSide) {
        this.gain = gain;
        this.h = h;
        this.frames = frames;
        Simd simd = Simd.forFrames(frames);
        width = simd.lanes();
        forward = new Lanes[(frames + width - 1) / width];
        for (int group = 0; group < forward.length; group++) {
            forward[group] = simd.allocate(h.analysis().slots());
            h.multiplyTransposed(rightHandSide.apply(group), forward[group]);
            gain.factor.substitution().forward(forward[group]);
        }
    }

    private int lanes(int group) {
        return Math.min(width, frames - group * width);
    }

    @Override
    public Dense free() {
        int first = h.analysis().eliminatedSlots();
        Dense boundary = new Dense(frames, h.analysis().slots() - first);
        for (int group = 0; group < forward.length; group++) {
            for (int j = 0; j < boundary.columns(); j++) {
                forward[group].read(first + j, lanes(group), boundary.values(), j * frames + group * width);
            }
        }
        return respond(boundary);
    }

    @Override
    public Dense respond(Dense pull) {
        return pull.solve(gain.whole);
    }

    @Override
    public double[][] expand(Dense pull, Dense boundary) {
        Analysis analysis = h.analysis();
        double[][] steps = new double[forward.length * width][analysis.states()];
        for (int group = 0; group < forward.length; group++) {
            Lanes step = forward[group];
            gain.factor.substitution().divide(step);
            for (int j = 0; j < boundary.columns(); j++) {
                step.write(analysis.eliminatedSlots() + j, lanes(group), boundary.values(), j * frames + group * width);
            }
            gain.factor.substitution().backward(step);
            analysis.store(step, Arrays.copyOfRange(steps, group * width, (group + 1) * width));
        }
        return steps;
    }
}
