package dev.tieline.kernel.internal.newton;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.problem.Arrangement;
import dev.tieline.kernel.internal.problem.Rows;
import dev.tieline.kernel.internal.simd.Simd;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What the readings are as functions of the state. Immutable. */
public interface Equations {
    /** The rows, linearised at the start. Which states a set of readings determines is decided on these. */
    Rows rows();

    /** The first guess of each state. */
    double[] start();

    /** Whether a row can be evaluated only right after the one before it. */
    default boolean isJoined(int row) {
        return false;
    }

    /** Prepares to evaluate the rows in a problem's order, and returns what makes the work spaces; null if the rows are all that there is to it. */
    default @Nullable Function<Simd, Evaluation> nonlinear(Arrangement arrangement) {
        return null;
    }

    default boolean isLinear() {
        return true;
    }

    /** Whether a frame is best started from the answer to an earlier one. */
    default boolean followsFrames() {
        return false;
    }

    /**
     * By row, the weight that it keeps in the gain while its reading is missing; null for none. It holds the step back in the
     * direction that the row would have fixed, and moves no minimum.
     */
    default double @Nullable [] missingWeights() {
        return null;
    }

    /** Whether each row has the same form for every loss and at every state, so that a {@link Start} takes no steps of least squares. */
    default boolean hasOneForm() {
        return true;
    }

    /** Whether a frame may go on beyond its readings, with numbers that amend the coefficients of some rows. Only nonlinear equations' may. */
    default boolean takesAmendments() {
        return false;
    }

    /** Whether amendments may take entries out of a row. */
    default boolean mayLoseEntries(int row) {
        return false;
    }

    /** The rows that have lost entries in a frame, and are read there; null if there are none. */
    default @Nullable Thinned thinned(double[] frame) {
        return null;
    }

    /** Some rows by their places in a frame, and what they now are at the start, at any scale. */
    record Thinned(int[] rows, Csr h) {}

    /** Twice the negative log of how likely a state is before any reading, up to a constant. It only breaks ties. */
    default double priorCost(double[] state) {
        return 0;
    }

    /** Linear equations. */
    record Linear(Rows rows, double[] start) implements Equations {}
}
