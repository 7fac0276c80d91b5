package dev.tieline.kernel.internal.profile;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Records how the estimate of one frame converges. Solvers note their errors on the calling thread. */
public final class Trace {
    private static final ThreadLocal<Map<Measure, List<Double>>> NOTES = new ThreadLocal<>();

    /** What a solver stops on, from the outermost loop to the innermost. */
    public enum Measure {
        /** Gauss-Newton's largest change of a state. */
        STEP,
        /** The areas' disagreement, in the states' units. */
        DISAGREEMENT,
        /** The duality gap, as a share of the objective. */
        GAP
    }

    private Trace() {}

    /** Does work, and returns each measure that it noted, with its values in order. */
    public static Map<Measure, List<Double>> of(Runnable work) {
        Map<Measure, List<Double>> notes = new EnumMap<>(Measure.class);
        NOTES.set(notes);
        try {
            work.run();
        } finally {
            NOTES.remove();
        }
        return notes;
    }

    public static void note(Measure measure, double value) {
        Map<Measure, List<Double>> notes = NOTES.get();
        if (notes != null) {
            notes.computeIfAbsent(measure, first -> new ArrayList<>()).add(value);
        }
    }
}
