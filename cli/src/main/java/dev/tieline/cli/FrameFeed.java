package dev.tieline.cli;

import dev.tieline.io.Frame;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.Consumer;

/** Hands frames to the estimator, and counts the wait for them as reading. */
final class FrameFeed implements Iterator<Frame> {
    private final Iterator<Frame> frames;
    private final Phases phases;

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
    public Frame next() {
        Frame frame = frames.next();
        if (!reviewed && Arrays.stream(frame.readings()).anyMatch(Double::isFinite)) {
            reviewed = true;
            review.accept(frame.readings());
        }
        return frame;
    }
}
