package dev.tieline.estimator.internal.problem;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import java.util.List;

/** An estimate as plain data. */
public record Result(
        Status status,
        int iterations,
        double objective,
        double[] state,
        List<BadReading> badReadings,
        double chiSquare,
        int degreesOfFreedom,
        List<String> notes)
        implements Estimate {
    public static Status status(Ending ending, boolean undetermined) {
        return ending != Ending.CONVERGED ? Status.NOT_CONVERGED : undetermined ? Status.UNOBSERVABLE : Status.OK;
    }

    /** What there is to say of how a frame ended. */
    public static List<String> notes(Ending ending, double chiSquare) {
        List<String> notes = ending == Ending.CONVERGED ? List.of() : List.of(Notes.of(ending));
        return Double.isNaN(chiSquare) ? Notes.plus(notes, Notes.NO_CHI_SQUARE) : notes;
    }

    /** The same estimate in other terms. */
    public static Result restated(Estimate e, double[] state, List<BadReading> bad) {
        return new Result(
                e.status(), e.iterations(), e.objective(), state, bad, e.chiSquare(), e.degreesOfFreedom(), e.notes());
    }

    /** The same estimate with one more note. */
    public static Result noted(Estimate e, String note) {
        return new Result(
                e.status(),
                e.iterations(),
                e.objective(),
                e.state(),
                e.badReadings(),
                e.chiSquare(),
                e.degreesOfFreedom(),
                Notes.plus(e.notes(), note));
    }

    public static double pValue(double chiSquare, int degreesOfFreedom) {
        return degreesOfFreedom > 0 ? ChiSquare.tail(chiSquare, degreesOfFreedom) : Double.NaN;
    }

    @Override
    public double pValue() {
        return pValue(chiSquare, degreesOfFreedom);
    }
}
