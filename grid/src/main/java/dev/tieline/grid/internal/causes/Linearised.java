package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.model.Ends;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Sensitivity;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Csr;
import dev.tieline.kernel.internal.arrays.CsrBuilder;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.kernel.internal.arrays.Ints;
import dev.tieline.kernel.internal.cholesky.Analysis;
import dev.tieline.kernel.internal.cholesky.BlockMatrix;
import dev.tieline.kernel.internal.cholesky.CheckedFactor;
import dev.tieline.kernel.internal.cholesky.SelectedInverse;
import dev.tieline.kernel.internal.problem.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A patch's equations near a state, for the mean of a sample. Beside the state, each branch's parameters are unknowns, with a row that holds them within
 * the tolerance. What the model's ordinary errors can explain is thus gone from the residuals. A vector has a <em>place</em> for each meter, then for
 * each assumed one, then for each such row. One owner.
 */
final class Linearised {
    /** A zero injection counts as a meter this many times as exact as the better ones. Any firmer, and what contradicts it is lost in rounding. */
    private static final double FIRMER = 10;

    final Sensitivity sensitivity;
    final ResidualSpace space;

    /** By place, what whitens a meter's reading; 0 if it does not count. */
    final double[] scale;

    /** By meter, the residual in the state itself, in the sigmas of one frame. */
    final double[] residuals;

    /** The place of each branch's first row of tolerance, and at last the number of places. */
    private final int[] firstPlace;

    private final int[] placeOfRow;
    private final SelectedInverse inverse;

    Linearised(Sample sample, Patch.Variant variant, double[] state, double[] readings) {
        GridModel model = variant.model();
        GridModel.Linearisation near = model.linearise(state, readings);
        double[] roots = roots(sample, model, near, state);
        Csr h = near.h().scaleRows(roots);
        Arrays.setAll(h.value(), p -> Double.isFinite(h.value()[p]) ? h.value()[p] : 0);
        sensitivity = new Sensitivity(model, model.topology(), h, state);
        List<List<Ends>> errors = IntStream.range(
                        0, sensitivity.network.branches().size())
                .mapToObj(k -> sensitivity.ordinaryErrors(k, sample.tolerance()))
                .toList();
        firstPlace = new int[errors.size() + 1];
        firstPlace[0] = Math.max(
                readings.length, 1 + Arrays.stream(model.meterOfRow).max().orElse(0));
        for (int k = 0; k < errors.size(); k++) {
            firstPlace[k + 1] = firstPlace[k] + errors.get(k).size();
        }
        placeOfRow = IntStream.concat(Arrays.stream(model.meterOfRow), IntStream.range(firstPlace[0], places()))
                .toArray();
        scale = new double[places()];
        residuals = new double[readings.length];
        double[] whitened = new double[places()];
        double[] present = Doubles.filled(placeOfRow.length, 1);
        for (int row = 0; row < roots.length; row++) {
            int place = placeOfRow[row];
            present[row] = roots[row] > 0 ? 1 : 0;
            scale[place] = roots[row] * model.equations.rows().scale()[row];
            whitened[place] = roots[row] > 0 ? roots[row] * GridModel.bounded(near.residuals()[row]) : 0;
        }
        int[] idle = Arrays.stream(variant.idle())
                .filter(i -> Double.isFinite(readings[i]))
                .toArray();
        for (int i : idle) {
            double root = Math.sqrt(sample.counts()[i]);
            scale[i] = root / sample.patch().meters.get(i).sigma();
            whitened[i] = root * MeteredGrid.excess(sample.patch().meters.get(i), readings[i]);
        }
        Arrays.setAll(residuals, i -> whitened[i] / Math.sqrt(sample.counts()[i]));
        Csr all = withTolerance(h, errors);
        Analysis analysis = variant.analysis(all);
        CheckedFactor factor = new CheckedFactor(new BlockMatrix(analysis, all.value()));
        // No row counts that has an unknown state. To hold those here spares a search for the rank.
        double[] diagonal = new double[analysis.slots()];
        Arrays.stream(Ints.where(
                        state.length, s -> !model.equations.isLinear() && Double.isNaN(state[s] + state[s ^ 1])))
                .forEach(s -> diagonal[analysis.slot(s)] = 1);
        factor.compute(present, diagonal, Double.POSITIVE_INFINITY);
        inverse = new SelectedInverse(factor.factor());
        space = new ResidualSpace(new ResidualSpace.Projector(factor, placeOfRow, idle), inverse, whitened);
    }

    /** By row, what the model's own whitening must be multiplied with; 0 if it does not count. */
    private static double[] roots(Sample sample, GridModel model, GridModel.Linearisation near, double[] state) {
        Rows rows = model.equations.rows();
        double exact = Doubles.quantile(
                        model.meters().stream()
                                .filter(meter -> !meter.type().isVoltage()
                                        && !meter.type().isAngle()
                                        && MeteredGrid.isTestable(meter))
                                .mapToDouble(Meter::sigma),
                        0.25,
                        0.01)
                / FIRMER;
        double[] roots = new double[rows.count()];
        for (int row = 0; row < roots.length; row++) {
            int meter = model.meterOfRow[row];
            if (near.weights()[row] > 0
                    && (model.equations.isLinear() || Double.isFinite(near.h().dot(row, state)))) {
                boolean isBalance = rows.isEquality(row)
                        && !model.meter(row).type().isVoltage()
                        && !model.meter(row).type().isAngle();
                roots[row] = Math.sqrt(meter < sample.counts().length ? sample.counts()[meter] : sample.frames())
                        * (isBalance ? 1 / (exact * rows.scale()[row]) : Math.sqrt(Math.min(100, near.weights()[row])));
            }
        }
        return roots;
    }

    /** [H A; 0 I], where A has a column for each ordinary error. A row that does not count keeps its entries, so that the pattern is the same in each frame. */
    private Csr withTolerance(Csr h, List<List<Ends>> errors) {
        Topology topology = sensitivity.topology;
        CsrBuilder all = new CsrBuilder(placeOfRow.length);
        for (int row = 0; row < h.rows(); row++) {
            for (int p = h.start()[row]; p < h.start()[row + 1]; p++) {
                all.add(h.index()[p], h.value()[p]);
            }
            Meter meter = sensitivity.model.meter(row);
            int[] branches = meter.type().isVoltage()
                    ? new int[0]
                    : meter.branch() == Meter.NO_BRANCH ? topology.branchesAt(meter.bus()) : new int[] {meter.branch()};
            for (int k : branches) {
                int column = h.columns() + firstPlace[k] - firstPlace[0];
                for (Ends error : errors.get(k)) {
                    all.add(column++, sensitivity.change(row, k, error));
                }
            }
            all.endRow();
        }
        int count = places() - firstPlace[0];
        for (int k = 0; k < count; k++) {
            all.add(h.columns() + k - k % 2, 1 - k % 2);
            all.add(h.columns() + k - k % 2 + 1, k % 2);
            all.endRow();
        }
        return all.build(h.columns() + count);
    }

    int places() {
        return firstPlace[firstPlace.length - 1];
    }

    /**
     * About what it would explain in a space if a branch's currents were anything. That is what its rows of tolerance gain, which takes no solve.
     * NaN where they do not tell.
     */
    double freeCurrentGain(ResidualSpace in, int branch) {
        int place = firstPlace[branch];
        int state = 2 * sensitivity.topology.unknowns() + place - firstPlace[0];
        return place == firstPlace[branch + 1]
                ? Double.NaN
                : in.pairGain(place, -inverse.covariance(state, state + 1))
                        + (place + 2 < firstPlace[branch + 1] ? in.gain(place + 2) : 0);
    }

    /** The places of the meters and the assumed ones, which come first. */
    int meterPlaces() {
        return firstPlace[0];
    }

    /** The assumed meter of a place, such as a zero injection. */
    Meter assumed(int place) {
        return sensitivity.model.meter(IntStream.range(0, placeOfRow.length)
                .filter(row -> placeOfRow[row] == place)
                .findFirst()
                .orElseThrow());
    }

    /** What a change of a branch does, by place. */
    double[] column(int branch, Ends change) {
        double[] column = new double[places()];
        sensitivity.forEachRow(branch, change, (row, value) -> column[placeOfRow[row]] += value);
        return column;
    }
}
