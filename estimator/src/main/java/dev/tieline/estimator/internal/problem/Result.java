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
        int degreesOfFreedom)
        implements Estimate {
    public static Status status(boolean converged, double objective, boolean undetermined) {
        if (!converged || !Double.isFinite(objective)) {
            return Status.NOT_CONVERGED;
        }
        return undetermined ? Status.UNOBSERVABLE : Status.OK;
    }

    /** The same estimate in other terms. */
    public static Result restated(Estimate e, double[] state, List<BadReading> bad) {
        return new Result(e.status(), e.iterations(), e.objective(), state, bad, e.chiSquare(), e.degreesOfFreedom());
    }

    @Override
    public double pValue() {
        return degreesOfFreedom > 0 ? ChiSquare.tail(chiSquare, degreesOfFreedom) : Double.NaN;
    }
}
