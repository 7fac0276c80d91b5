package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.problem.Ending;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a {@link StepSolver} says of one lane's step. That solver alone writes it; as it is made, it tells of an exact step. */
public final class StepReport {
    /** What the step cost: 1, or by areas their exchanges. */
    public int iterations = 1;

    /** Twice what it left of the step's gain. */
    public double mismatch;

    /** Whether the step's size can be trusted. */
    public boolean accurate = true;

    /** What second derivatives add to the curvature along the step. */
    public double curvature;

    /** Why the lane cannot go on, if it cannot. */
    public @Nullable Ending failure;

    public static StepReport[] forLanes(int lanes) {
        return Stream.generate(StepReport::new).limit(lanes).toArray(StepReport[]::new);
    }
}
