package dev.tieline.kernel.internal.central;

import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.arrays.Lazy;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.Factor;
import dev.tieline.kernel.internal.cholesky.LostRank;
import dev.tieline.kernel.internal.problem.Coverage;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** What the readings of a frame determine of nonlinear equations, for which no factor without the missing rows would be of use. Safe to share. */
final class Observability {
    /** Its cost grows as the cube of the missing rows. Beyond so many, a factor of the others is cheaper. */
    private static final int MOST_MISSING = 500;

    private final Analysis analysis;
    private final Rows rows;
    private final FactorCache factors;
    private final Coverage complete;
    private final Supplier<UnitRows> unit = new Lazy<>(this::factorUnitRows);

    /** Rank is decided on rows of unit length, so that it depends on no weight. */
    private record UnitRows(BlockMatrix h, Factor factor) {}

    Observability(Analysis analysis, Rows rows, FactorCache factors) {
        this.analysis = analysis;
        this.rows = rows;
        this.factors = factors;
        complete = factors.complete.coverage();
    }

    private UnitRows factorUnitRows() {
        BlockMatrix h = new BlockMatrix(analysis, rows.h().unitRows().value());
        Factor factor = new Factor(analysis, false);
        factor.pin(complete.pins());
        factor.computeOrthogonally(
                h,
                Doubles.onesExcept(rows.count(), rows.silent()),
                new double[analysis.slots()],
                new double[rows.count()]);
        return new UnitRows(h, factor);
    }

    /** The pins and the error stay those of all rows. {@code work} has a value for each slot, zero before and after. */
    Coverage without(int[] missing, double[] work) {
        if (missing.length == 0 || missing.length > MOST_MISSING) {
            Coverage found = factors.without(missing, work).coverage();
            return missing.length == 0
                    ? found
                    : new Coverage(found.rank(), found.undetermined(), complete.pins(), complete.error());
        }
        LostRank rank = lostRank(Arrays.stream(missing), work);
        return rank.count() == 0 ? complete : lacking(rank.count(), rank.nullVector());
    }

    /** The same where some other rows are replaced by those of a matrix, which determine nothing that all rows did not. */
    Coverage without(int[] missing, int[] replaced, Csr replacements, double[] work) {
        List<double[]> free = lostRank(
                        IntStream.concat(Arrays.stream(missing), Arrays.stream(replaced))
                                .sorted(),
                        work)
                .nullSpace();
        Csr unitRows = replacements.unitRows();
        Csr bySlot = new Csr(
                analysis.slots(),
                unitRows.start(),
                Ints.select(analysis.slotOfEachState(), unitRows.index()),
                unitRows.value());
        for (int i = 0; i < bySlot.rows() && !free.isEmpty(); i++) {
            int row = i;
            double[] seen = Collections.max(
                    free, Comparator.comparingDouble(direction -> Math.abs(bySlot.dot(row, direction))));
            double pivot = bySlot.dot(row, seen);
            if (Math.abs(pivot) > CheckedFactor.NULL_SHARE) {
                free.remove(seen);
                free.forEach(direction -> Doubles.addScaled(-bySlot.dot(row, direction) / pivot, seen, direction));
            }
        }
        double[] direction = new double[analysis.slots()];
        for (int k = 0; k < free.size(); k++) {
            Doubles.addScaled(CheckedFactor.generic(k), free.get(k), direction);
        }
        return free.isEmpty() ? complete : lacking(free.size(), direction);
    }

    private LostRank lostRank(IntStream absent, double[] work) {
        int[] lost = absent.filter(row -> rows.scale()[row] != 0 && !rows.isLimit(row))
                .toArray();
        return new LostRank(unit.get().factor, unit.get().h, lost, work);
    }

    /** That of all rows, less some rank: the states can move along a generic direction. */
    private Coverage lacking(int lostRank, double[] direction) {
        CheckedFactor all = factors.complete.factor();
        int[] undetermined = Ints.where(
                analysis.states(),
                s -> all.isUndetermined(s) || !(Math.abs(direction[analysis.slot(s)]) < CheckedFactor.NULL_SHARE));
        return new Coverage(complete.rank() - lostRank, undetermined, complete.pins(), complete.error());
    }
}
