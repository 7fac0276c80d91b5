package dev.tieline.kernel.internal.central;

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
import java.util.function.Supplier;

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
        int[] lost = Arrays.stream(missing)
                .filter(row -> rows.scale()[row] != 0 && !rows.isLimit(row))
                .toArray();
        LostRank rank = new LostRank(unit.get().factor, unit.get().h, lost, work);
        if (rank.count() == 0) {
            return complete;
        }
        double[] direction = rank.nullVector();
        CheckedFactor all = factors.complete.factor();
        int[] undetermined = Ints.where(
                analysis.states(),
                s -> all.isUndetermined(s) || !(Math.abs(direction[analysis.slot(s)]) < CheckedFactor.NULL_SHARE));
        return new Coverage(complete.rank() - rank.count(), undetermined, complete.pins(), complete.error());
    }
}
