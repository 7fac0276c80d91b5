package dev.tieline.grid.internal.following;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.Bus;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.causes.Corrections;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.TapResults;
import dev.tieline.kernel.internal.arrays.Checks;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Queue;
import java.util.Set;
import java.util.stream.IntStream;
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

    private final Queue<Taken> underWay = new ArrayDeque<>();

    /** It follows the frames as they are given. */
    private final Follower uncorrected;

    private @Nullable TapResults taps;

    /** A frame's controls and, if it is corrected, itself as it was given. */
    private record Taken(double[] controls, @Nullable Uncorrected uncorrected) {}

    private record Uncorrected(Networks.Prepared prepared, double[] frame) {
        Preparation.Answer answer() {
            GridModel model = prepared.model();
            Estimate estimate =
                    Batches.one(model, prepared.preparation().context().settings(), frame);
            return prepared.preparation()
                    .answer(
                            model,
                            frame,
                            model.annotated(List.of(estimate), new double[][] {frame})
                                    .get(0));
        }
    }

    private long taken;
    private long answered;

    public Batch(Networks networks, Iterator<double[]> frames, @Nullable Corrections corrections) {
        follower = new Follower(networks);
        uncorrected = corrections == null ? follower : new Follower(networks);
        this.frames = frames;
        this.corrections = corrections;
        length = networks.frameLength();
        present = networks.first;
    }

    /** Takes each answer in order, with the values of its controls. */
    public interface Sink {
        void accept(Preparation.Answer answer, double[] controls, TapResults taps);
    }

    public void estimate(Sink sink) {
        while (peek()) {
            Networks.Prepared stretch = follower.prepared();
            present = stretch;
            Batches.run(
                    stretch.model(),
                    stretch.model()::annotated,
                    stretch.preparation().context().settings(),
                    this,
                    (frame, estimate) -> {
                        Taken own = underWay.remove();
                        Preparation.Answer answer = stretch.preparation().answer(stretch.model(), frame, estimate);
                        answer = own.uncorrected == null ? answer : unlessHarmful(answer, own.uncorrected);
                        TapResults shared = taps;
                        if (shared == null
                                || answered % TapResults.FRAMES == 0
                                || !shared.model.equals(answer.model())) {
                            shared = new TapResults(
                                    answer.model(), answer.estimate().state(), answer.frame());
                        }
                        taps = answer.estimate().status() == Status.NOT_CONVERGED ? null : shared;
                        answered++;
                        sink.accept(answer, own.controls, shared);
                    });
        }
    }

    /** With a frame's own gaps, a correction may leave buses unobservable that are not without it. The frame then goes without. */
    private static Preparation.Answer unlessHarmful(Preparation.Answer corrected, Uncorrected other) {
        if (corrected.estimate().status() == Status.UNOBSERVABLE) {
            Preparation.Answer plain = other.answer();
            double[] with = corrected
                    .model()
                    .topology()
                    .voltages(corrected.estimate().state().clone());
            double[] without =
                    plain.model().topology().voltages(plain.estimate().state().clone());
            List<Bus> buses =
                    corrected.model().topologyOf(corrected.frame()).network().buses();
            if (IntStream.range(0, buses.size())
                    .anyMatch(bus -> Double.isNaN(with[2 * bus])
                            && !Double.isNaN(without[2 * bus])
                            && buses.get(bus).kind() != Bus.Kind.ISOLATED)) {
                return plain;
            }
        }
        return new Preparation.Answer(
                Result.noted(corrected.estimate(), Notes.CORRECTED), corrected.model(), corrected.frame());
    }

    private boolean peek() {
        if (next == null && frames.hasNext()) {
            double[] frame = frames.next();
            Checks.length("a frame", frame.length, length);
            double[] given = uncorrected.next(frame, Set.of());
            next = corrections == null
                    ? given
                    : follower.next(corrections.readings(taken, frame), corrections.branches(taken));
            underWay.add(new Taken(
                    follower.controls(),
                    corrections != null && corrections.changes(taken)
                            ? new Uncorrected(uncorrected.prepared(), given)
                            : null));
            taken++;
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
