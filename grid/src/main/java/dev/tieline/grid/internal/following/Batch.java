package dev.tieline.grid.internal.following;

import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.causes.Corrections;
import dev.tieline.kernel.internal.arrays.Checks;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Estimates a batch in stretches of frames that one model takes. One owner. */
public final class Batch implements Iterator<double[]> {
    private final Follower follower;
    private final Iterator<double[]> frames;
    private final @Nullable Corrections corrections;
    private final int length;

    /** The model of the present stretch; and the next frame, which may be the first of another. */
    private Networks.Prepared present;

    private double @Nullable [] next;

    /** The controls of the frames that are under way. */
    private final Queue<double[]> controls = new ArrayDeque<>();

    private long taken;
    private long answered;

    public Batch(Networks networks, Iterator<double[]> frames, @Nullable Corrections corrections) {
        follower = new Follower(networks);
        this.frames = frames;
        this.corrections = corrections;
        length = networks.frameLength();
        present = networks.first;
    }

    /** Gives the sink each answer with the values of its controls, in order. */
    public void estimate(BiConsumer<Preparation.Answer, double[]> sink) {
        while (peek()) {
            Networks.Prepared stretch = follower.prepared();
            present = stretch;
            Batches.run(
                    stretch.model(),
                    stretch.model()::annotated,
                    stretch.preparation().context().settings(),
                    this,
                    (frame, estimate) -> {
                        Preparation.Answer answer = stretch.preparation().answer(stretch.model(), frame, estimate);
                        boolean corrected = corrections != null && corrections.changes(answered++);
                        sink.accept(
                                corrected
                                        ? new Preparation.Answer(
                                                Result.noted(answer.estimate(), Notes.CORRECTED),
                                                answer.model(),
                                                answer.frame())
                                        : answer,
                                controls.remove());
                    });
        }
    }

    private boolean peek() {
        if (next == null && frames.hasNext()) {
            double[] frame = frames.next();
            Checks.length("a frame", frame.length, length);
            next = corrections == null
                    ? follower.next(frame, Set.of())
                    : follower.next(corrections.readings(taken, frame), corrections.branches(taken));
            taken++;
            controls.add(follower.controls());
        }
        return next != null;
    }

    @Override
    public boolean hasNext() {
        return peek() && follower.prepared().model().equals(present.model());
    }

    @Override
    public double[] next() {
        double[] frame = hasNext() ? next : null;
        if (frame == null) {
            throw new NoSuchElementException();
        }
        next = null;
        return frame;
    }
}
