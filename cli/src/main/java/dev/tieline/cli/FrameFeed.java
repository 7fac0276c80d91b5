package dev.tieline.cli;

import dev.tieline.io.Frame;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Queue;

/** Hands frames' readings to the estimator, and keeps their labels until the results come back, in the same order. */
final class FrameFeed implements Iterator<double[]> {
    private final Iterator<Frame> frames;
    private final Phases phases;
    private final Queue<String> labels = new ArrayDeque<>();

    FrameFeed(Iterator<Frame> frames, Phases phases) {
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
        return frame.readings();
    }

    String oldestLabel() {
        return labels.remove();
    }
}
