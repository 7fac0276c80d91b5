package dev.tieline.grid.internal.ac;

import dev.tieline.grid.internal.network.Surroundings;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.newton.Evaluation;
import dev.tieline.kernel.internal.newton.Newton;
import dev.tieline.kernel.internal.newton.Start;
import dev.tieline.kernel.internal.simd.Lanes;
import dev.tieline.kernel.internal.simd.PhasorLoops;
import dev.tieline.kernel.internal.simd.Simd;
import dev.tieline.kernel.internal.simd.Stretches;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * {@link AcRows} at work on one frame a lane. */
final class AcEvaluation implements Evaluation {
    final LaneForms forms;
    final Anchors anchors;
    private final AcRows rows;
    private final LocalAngles local;
    final ReferenceAngles references;
    private final PhasorLoops loops;

    /** For each part of the rows; made for the lanes that it is first given. */
    private final PhasorLoops.@Nullable Work[] work;

    private final Surroundings others;

    /** For each part, the state of its last residuals. */
    private final Lanes[] states;

    AcEvaluation(AcRows rows, Simd simd) {
        this.rows = rows;
        forms = new LaneForms(rows, simd.lanes());
        local = new LocalAngles(forms, simd.lanes());
        anchors = new Anchors(rows, local, simd);
        references = new ReferenceAngles(forms, anchors, simd.lanes());
        loops = simd.phasor();
        work = new PhasorLoops.Work[rows.parts];

        others = rows.topology.surroundings;
        states = new Lanes[rows.parts];
    }

    @Override
    public double[] polar() {
        return rows.polar;
    }

    @Override
    public Start start(Newton newton) {
        return new AcStart(forms, anchors, references, newton);
    }

    @Override
    public void residuals(int part, Lanes x, Lanes z, Lanes r, int from, int to) {
        PhasorLoops.Work own = work[part];
        if (own == null || !own.z().equals(z) || !own.r().equals(r)) {
            own = new PhasorLoops.Work(
                    z, r, anchors.values, Stretches.scratch(x.simd(), 2), Stretches.scratch(x.simd(), 2));
            work[part] = own;
        }
        states[part] = x;
        forms.multiply(x, own.forms(), from, to);
        local.turn(x, own.forms(), true, from, to);
        loops.powers(
                own,
                x,
                rows.ownBlock,
                rows.powerRows,
                from,
                Ints.countBelow(rows.powerRows, from),
                Ints.countBelow(rows.powerRows, to));
        loops.realParts(
                own, rows.partRows, from, Ints.countBelow(rows.partRows, from), Ints.countBelow(rows.partRows, to));
        loops.sizes(
                own,
                rows.anchorOf,
                rows.rounding,
                rows.sizeRows,
                from,
                Ints.countBelow(rows.sizeRows, from),
                Ints.countBelow(rows.sizeRows, to));
        loops.angles(
                own,
                rows.anchorOf,
                rows.angleScale,
                rows.angleRows,
                from,
                Ints.countBelow(rows.angleRows, from),
                Ints.countBelow(rows.angleRows, to));
        local.turn(x, own.slopes(), false, from, to);
    }

    @Override
    public void addGradient(int part, Lanes gradient, int from, int to) {
        PhasorLoops.Work own = Objects.requireNonNull(work[part]);
        loops.gradient(own, rows.forms, gradient, from, rows.start[from], rows.start[to]);
        local.addGradient(states[part], own.slopes(), own.r(), gradient, from, to);
        loops.ownGradient(
                own,
                gradient,
                rows.ownBlock,
                rows.powerRows,
                from,
                Ints.countBelow(rows.powerRows, from),
                Ints.countBelow(rows.powerRows, to));
    }

    @Override
    public void differentiate(int part, Lanes jacobian, int from, int to) {
        PhasorLoops.Work own = Objects.requireNonNull(work[part]);
        loops.differentiate(own, rows.forms, jacobian, from, rows.start[from], rows.start[to]);
        forms.differentiate(states[part], own.slopes(), jacobian, from, to);
        local.differentiate(states[part], own.slopes(), jacobian, from, to);
        loops.addOwn(
                own,
                jacobian,
                rows.ownEntry,
                rows.powerRows,
                from,
                Ints.countBelow(rows.powerRows, from),
                Ints.countBelow(rows.powerRows, to));
        for (int k = Ints.countBelow(rows.correlatedRows, from); k < Ints.countBelow(rows.correlatedRows, to); k++) {
            decorrelate(rows.correlatedRows[k], own.r(), jacobian);
        }
    }

    /** Keeps of a row what the row before does not predict. */
    private void decorrelate(int row, Lanes r, Lanes jacobian) {
        double rho = rows.equations.correlation[rows.source[row]];
        double rest = Math.sqrt(1 - rho * rho);
        int length = 2 * (rows.start[row + 1] - rows.start[row]);
        for (int lane = 0; lane < r.simd().lanes(); lane++) {
            if (!Double.isNaN(r.get(row - 1, lane))) {
                r.set(row, lane, (r.get(row, lane) - rho * r.get(row - 1, lane)) / rest);
                for (int p = 2 * rows.start[row]; p < 2 * rows.start[row + 1]; p++) {
                    jacobian.set(p, lane, (jacobian.get(p, lane) - rho * jacobian.get(p - length, lane)) / rest);
                }
            }
        }
    }

    @Override
    public int[] amendedRows(int lane) {
        return forms.amendedRows(lane);
    }

    @Override
    public Curvature curvature(Lanes x, Lanes z, Lanes r) {
        return new AcCurvature(forms, anchors.values, x, z, r);
    }

    @Override
    public boolean isPlausible(int lane, Lanes x) {
        boolean odd = false;
        for (int block = 0; !odd && block < rows.blockOf.length; block++) {
            odd = rows.isNode[block] && !Topology.isPlausible(x.get(2 * block, lane), x.get(2 * block + 1, lane));
        }
        return !others.any(odd);
    }

    @Override
    public int finish(int lane, Lanes x, Lanes z) {
        return references.finish(lane, x, z);
    }
}
