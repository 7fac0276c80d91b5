package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.newton.Group;
import dev.tieline.kernel.internal.problem.Loss;
import dev.tieline.kernel.internal.threads.Workers;
import java.util.List;

/** What a method adds to the minimum of its robust loss. Any but {@link #NONE} takes one frame at a time. One owner. */
public interface Refinement {
    Refinement NONE = new Refinement() {};

    /** Goes on from that minimum, and returns the loss that it ends with. */
    default Loss refine(Group group, Loss robust, Workers workers) {
        return robust;
    }

    /** Finds the objective and the bad readings, once chi-square is known. */
    default void conclude(Group group, Loss loss, Workers workers) {
        group.conclude(loss);
    }

    /** For a bad reading of the last frame, the others whose fault would look the same; all by their places in the frame. */
    default List<Integer> rivals(int place) {
        return List.of();
    }
}
