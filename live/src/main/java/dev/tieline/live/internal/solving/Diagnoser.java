package dev.tieline.live.internal.solving;

import dev.tieline.grid.Diagnosis;
import dev.tieline.grid.Finding;
import java.util.List;

/** A diagnosis that goes along with a run, and whose findings any thread may read. */
public final class Diagnoser implements Relay.Work {
    /** A finding that reaches this near to the last frame still holds: no search has seen the frames since. */
    private static final int UNSEARCHED = 64;

    /**
     * What is known at one time.
     *
     * @param present a finding whose last frame has at least this number is not over
     */
    public record Causes(List<Finding> findings, List<String> warnings, long present) {}

    private final Diagnosis diagnosis;
    private long frames;
    private volatile Causes causes = new Causes(List.of(), List.of(), 0);

    public Diagnoser(Diagnosis diagnosis) {
        this.diagnosis = diagnosis;
    }

    public Causes causes() {
        return causes;
    }

    @Override
    public void take(Solved solved) {
        diagnosis.add(solved.label(), solved.estimate());
        frames++;
    }

    @Override
    public void review() {
        causes = new Causes(diagnosis.findingsSoFar(), diagnosis.warningsSoFar(), Math.max(1, frames - UNSEARCHED));
    }

    @Override
    public void end() {
        causes = new Causes(diagnosis.findings(), diagnosis.warnings(), frames - 1);
    }
}
