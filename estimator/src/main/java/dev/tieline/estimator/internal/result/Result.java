package dev.tieline.estimator.internal.result;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.kernel.Fit;
import dev.tieline.kernel.internal.problem.Ending;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;

/** An estimate as plain data, with one of the words of {@link Ways}. */
public record Result(
        Status status,
        int iterations,
        double objective,
        double[] state,
        List<BadReading> badReadings,
        double chiSquare,
        int degreesOfFreedom,
        List<String> notes,
        String way)
        implements Estimate {
    /** The kernel's fit, with each bad reading's rivals by its place in the frame. */
    public static Result of(Fit fit, String way, IntFunction<List<Integer>> rivals) {
        List<Fit.Outlier> outliers = fit.outliers();
        BadReading[] bad = new BadReading[outliers.size()];
        for (int k = 0; k < bad.length; k++) {
            Fit.Outlier outlier = outliers.get(k);
            bad[k] = new BadReading(
                    outlier.row(),
                    outlier.value(),
                    outlier.fitted(),
                    outlier.residualSigmas(),
                    rivals.apply(outlier.row()));
        }
        Ending ending = fit.isConverged()
                ? Ending.CONVERGED
                : Ending.valueOf(fit.ending().toUpperCase(Locale.ROOT));
        return new Result(
                status(ending, !fit.isDetermined()),
                fit.iterations(),
                fit.objective(),
                fit.state(),
                List.of(bad),
                fit.chiSquare(),
                fit.degreesOfFreedom(),
                notes(ending, fit.chiSquare()),
                way);
    }

    public static Status status(Ending ending, boolean undetermined) {
        return ending != Ending.CONVERGED ? Status.NOT_CONVERGED : undetermined ? Status.UNOBSERVABLE : Status.OK;
    }

    /** What there is to say of how a frame ended. */
    public static List<String> notes(Ending ending, double chiSquare) {
        List<String> notes = ending == Ending.CONVERGED ? List.of() : List.of(ending.word());
        return Double.isNaN(chiSquare) ? Notes.plus(notes, Notes.NO_CHI_SQUARE) : notes;
    }

    /** The same estimate in other terms. */
    public static Result restated(Estimate e, double[] state, List<BadReading> bad) {
        return new Result(
                e.status(),
                e.iterations(),
                e.objective(),
                state,
                bad,
                e.chiSquare(),
                e.degreesOfFreedom(),
                e.notes(),
                Ways.of(e));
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
                Notes.plus(e.notes(), note),
                Ways.of(e));
    }

    /** The same estimate, of a frame that had to be solved more than once. */
    public static Result repeated(Estimate e) {
        return new Result(
                e.status(),
                e.iterations(),
                e.objective(),
                e.state(),
                e.badReadings(),
                e.chiSquare(),
                e.degreesOfFreedom(),
                e.notes(),
                Ways.REPEATED);
    }

    public static double pValue(double chiSquare, int degreesOfFreedom) {
        return degreesOfFreedom > 0 ? ChiSquare.tail(chiSquare, degreesOfFreedom) : Double.NaN;
    }

    @Override
    public double pValue() {
        return pValue(chiSquare, degreesOfFreedom);
    }
}
