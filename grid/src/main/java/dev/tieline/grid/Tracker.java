package dev.tieline.grid;

import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.model.FrameByFrame;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Checks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Estimates frames one by one as they arrive, into the caller's arrays. It has one owner, and uses that thread alone. Get one
 * from {@code StateEstimator.builder(network, meters).tracker()}.
 *
 * <p>With {@code huber}, {@code lav} or {@code wls}, a frame that ends ok allocates nothing, unless its gaps differ from the last
 * frame's, a reading is absurdly large or must be set aside, or the model is DC.
 */
public final class Tracker {

    private final Settings settings;
    private final List<Meter> meters;
    private final List<Branch> branches;
    private final double[] frame;
    private Preparation preparation;
    private GridModel model;
    private FrameByFrame solver;
    private boolean changed;
    private boolean begun;
    private @Nullable GridEstimate details;

    Tracker(Preparation preparation) {

        this.preparation = preparation;
        settings = preparation.context().settings();
        meters = new ArrayList<>(preparation.meters());
        branches = new ArrayList<>(preparation.topology().network().branches());
        frame = new double[meters.size()];
        model = preparation.model();
        solver = new FrameByFrame(model, (CentralEngine) model.engine);
    }

    /**
     * Estimates a frame. None of the arrays is kept.
     *
     * @param readings one for each meter; NaN where it is missing
     * @param voltages gets the real and imaginary part of each bus's voltage in turn; NaN where there is no estimate
     * @param bad gets for each meter whether its reading is judged bad
     * @return whether the estimate is ok and plausible; if not, {@link #details} says why
     */
    public boolean update(double[] readings, double[] voltages, boolean[] bad) {
        Checks.length("a frame", readings.length, frame.length);
        Checks.length(
                "voltages",
                voltages.length,
                2 * preparation.topology().network().buses().size());
        Checks.length("bad", bad.length, frame.length);
        begun = false;
        details = null;
        if (changed) {
            adopt();
        }
        System.arraycopy(readings, 0, frame, 0, frame.length);
        Arrays.fill(bad, false);
        begun = !preparation.dc() && solver.solve(frame, voltages, bad);
        if (begun) {
            return true;
        }
        GridEstimate estimate = new GridEstimate(
                preparation.answer(model, frame, solver.review(frame, !preparation.dc())), frame.clone(), settings);
        details = estimate;
        System.arraycopy(estimate.voltages(), 0, voltages, 0, voltages.length);
        estimate.badReadings().forEach(reading -> bad[reading.index()] = true);
        return estimate.status() == Status.OK && !estimate.notes().contains(Notes.IMPLAUSIBLE);
    }

    /** All about the last frame: its status, notes, statistics, flows and residuals. This allocates. */
    public GridEstimate details() {
        if (details == null && !begun) {
            throw new IllegalStateException("no frame has been estimated: call update first");
        }
        details = details != null
                ? details
                : new GridEstimate(new Preparation.Answer(solver.estimate(frame), model), frame.clone(), settings);
        return details;
    }

    /** Changes a meter's standard deviation from the next frame on. That frame remakes the equations, but keeps the ordering and the factor's pattern. */
    public void setSigma(int meter, double sigma) {
        boolean correlated = preparation.options().correlations().entrySet().stream()
                .anyMatch(pair -> pair.getKey() == meter || pair.getValue().getKey() == meter);
        if (sigma == 0 && correlated) {
            throw new IllegalArgumentException(
                    "meter " + meters.get(meter).id() + " is correlated, so it cannot be exact");
        }
        meters.set(meter, Preparation.withSigma(meters.get(meter), sigma));
        changed = true;
    }

    /** Opens or closes a branch from the next frame on, at the cost of {@link #setSigma}. A switch, or a branch that was open at first, may need a new analysis. */
    public void setInService(int branch, boolean closed) {
        branches.set(branch, branches.get(branch).withService(closed));
        changed = true;
    }

    private void adopt() {
        Network network = preparation.topology().network();
        Topology topology = branches.equals(network.branches())
                ? preparation.topology()
                : new Topology(Network.of(network.baseMva(), network.buses(), branches));
        SolverContext context =
                new SolverContext(null, Transport.direct(), settings, ((CentralEngine) model.engine).ordering());
        preparation = new Preparation(topology, List.copyOf(meters), preparation.options(), context, preparation.dc());
        model = preparation.model();
        solver = new FrameByFrame(model, (CentralEngine) model.engine);
        changed = false;
    }
}
