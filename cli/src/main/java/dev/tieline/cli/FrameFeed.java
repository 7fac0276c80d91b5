package dev.tieline.cli;

import dev.tieline.io.Frame;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Queue;
import java.util.function.Consumer;

/** Hands frames' readings to the estimator, and keeps their labels until the results come back, in the same order. */
final class FrameFeed implements Iterator<double[]> {
    private final Iterator<Frame> frames;
    private final Phases phases;
    private final Queue<String> labels = new ArrayDeque<>();

    private final Consumer<double[]> review;
    private boolean reviewed;

    /** The first frame that has readings goes to {@code review} too. */
    FrameFeed(Iterator<Frame> frames, Phases phases, Consumer<double[]> review) {
        this.review = review;
        this.frames = frames;
        this.phases = phases;
    }

    @Override
    public boolean hasNext() {
        phases.enter(Phases.Phase.READ);
        boolean more = frames.hasNext();
        phases.enter(Phases.Phase.SOLVE);
        return more;
    }

    @Override
    public double[] next() {
        Frame frame = frames.next();
        labels.add(frame.label());
        if (!reviewed && Arrays.stream(frame.readings()).anyMatch(Double::isFinite)) {
            reviewed = true;
            review.accept(frame.readings());
        }
        return frame.readings();
    }

    String oldestLabel() {
        return labels.remove();
    }
}
