package dev.tieline.grid;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.causes.Cause;
import dev.tieline.grid.internal.causes.Corrections;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Checks;
import java.util.Iterator;
import java.util.Set;
import java.util.function.Consumer;

/** Estimates a batch with corrections, in stretches of frames that have the same branches. One owner. */
final class CorrectedBatch implements Iterator<double[]> {
    private final Corrections corrections;
    private final Iterator<double[]> frames;
    private final int meters;
    private Set<Cause> branches = Set.of();
    private long taken;
    private long answered;

    CorrectedBatch(Corrections corrections, Iterator<double[]> frames, int meters) {
        this.corrections = corrections;
        this.frames = frames;
        this.meters = meters;
    }

    /** {@code model} is the preparation's own. */
    void estimate(Preparation given, GridModel model, Consumer<? super GridEstimate> sink) {
        Settings settings = given.context().settings();
        while (frames.hasNext()) {
            branches = corrections.branches(taken);
            Preparation preparation = branches.isEmpty()
                    ? given
                    : new Preparation(
                            new Topology(Cause.applied(given.topology().network(), branches)),
                            given.meters(),
                            given.options(),
                            given.context(),
                            given.dc());
            GridModel changed = branches.isEmpty() ? model : preparation.model();
            Batches.run(changed, settings, this, (frame, estimate) -> {
                Preparation.Answer answer = preparation.answer(changed, frame, estimate);
                sink.accept(new GridEstimate(
                        corrections.changes(answered++)
                                ? new Preparation.Answer(
                                        Result.noted(answer.estimate(), Notes.CORRECTED), answer.model())
                                : answer,
                        frame,
                        settings));
            });
        }
    }

    @Override
    public boolean hasNext() {
        return frames.hasNext() && corrections.branches(taken).equals(branches);
    }

    @Override
    public double[] next() {
        double[] frame = frames.next();
        Checks.length("a frame", frame.length, meters);
        return corrections.readings(taken++, frame);
    }
}
