package dev.tieline.kernel.internal.problem;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;

/**
 * The rows of a linear model, or of a nonlinear one at its start, whitened. Every array has one value for each row.
 *
 * @param h the matrix, each row times its scale
 * @param scale 1/sigma for an ordinary reading, and 0 for one that is ignored; for a <em>firm</em> row, which is a
 *     constraint or a reading that is nearly one, what {@link Firmness} gives
 * @param sigma the standard deviation of the whitened residual: 1 for an ordinary reading, less for a firm row
 *
 */
public record Rows(Csr h, double[] scale, double[] sigma, Sense[] sense) {
    /** What a row's value says of its product with the state. */
    public enum Sense {
        MEASURED,
        /** An equality that the method of multipliers meets. It may be nonlinear, missing, or at odds with others. */
        EXACT,
        /** A linear equality that is zero in every frame, such as a balance of currents. A step can meet it exactly. */
        BALANCE,
        AT_LEAST,
        AT_MOST
    }

    /** Whitens a matrix. A sigma of 0 makes a row exact, or a limit if its sense says so. */
    public static Rows of(Csr h, double[] sigmas, IntFunction<Sense> senseOfExact) {
        return of(h, sigmas, senseOfExact, Double.POSITIVE_INFINITY);
    }

    /** The same for states that are known to be about 1. */
    public static Rows perUnit(Csr h, double[] sigmas, IntFunction<Sense> senseOfExact) {
        return of(h, sigmas, senseOfExact, 1);
    }

    private static Rows of(Csr h, double[] sigmas, IntFunction<Sense> senseOfExact, double stateSize) {
        double[] scale = new double[sigmas.length];
        double[] sigma = Doubles.filled(sigmas.length, 1);
        Sense[] sense = new Sense[sigmas.length];
        for (int i = 0; i < sigmas.length; i++) {
            scale[i] = 1 / sigmas[i];
            sense[i] = sigmas[i] > 0 ? Sense.MEASURED : senseOfExact.apply(i);
        }
        Firmness.cap(h, scale, sigma, stateSize);
        return new Rows(h.scaleRows(scale), scale, sigma, sense);
    }

    /** Several sets of rows over the same columns, one after the other. */
    public static Rows stack(List<Rows> parts) {
        return new Rows(
                CsrBuilder.stack(parts.stream().map(Rows::h).toList()),
                parts.stream()
                        .flatMapToDouble(part -> Arrays.stream(part.scale))
                        .toArray(),
                parts.stream()
                        .flatMapToDouble(part -> Arrays.stream(part.sigma))
                        .toArray(),
                parts.stream().flatMap(part -> Arrays.stream(part.sense)).toArray(Sense[]::new));
    }

    public int count() {
        return scale.length;
    }

    public boolean isLimit(int row) {
        return sense[row] == Sense.AT_LEAST || sense[row] == Sense.AT_MOST;
    }

    public boolean isReading(int row) {
        return sense[row] == Sense.MEASURED && scale[row] != 0;
    }

    public boolean isEquality(int row) {
        return sense[row] == Sense.EXACT || sense[row] == Sense.BALANCE;
    }

    public int[] balances() {
        return Ints.where(count(), row -> sense[row] == Sense.BALANCE);
    }

    /** The constraints, and the readings that are nearly such. */
    public int[] firm() {
        return Ints.where(count(), row -> sigma[row] < 1);
    }

    /** The rows that tell nothing of the state: limits, and readings that are ignored. */
    public int[] silent() {
        return Ints.where(count(), row -> scale[row] == 0 || isLimit(row));
    }

    /** Some rows, in the given order. */
    public Rows select(int[] chosen) {
        Sense[] senses = new Sense[chosen.length];
        Arrays.setAll(senses, k -> sense[chosen[k]]);
        return new Rows(h.select(chosen), Doubles.select(scale, chosen), Doubles.select(sigma, chosen), senses);
    }

    /** The same rows with other columns. */
    public Rows with(Csr whitened) {
        return new Rows(whitened, scale, sigma, sense);
    }
}
