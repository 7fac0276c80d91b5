package dev.tieline.grid;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.following.Follower;
import dev.tieline.grid.internal.following.Networks;
import dev.tieline.grid.internal.model.FrameByFrame;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Checks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Estimates frames one by one as they arrive, into the caller's arrays. It has one owner, and uses that thread alone. Get one
 * from {@code StateEstimator.builder(network, meters).tracker()}.
 *
 * <p>With {@code huber}, {@code lav} or {@code wls}, a frame that ends ok allocates nothing, unless its gaps differ from the last
 * frame's, a reading is absurdly large or must be set aside, the model is DC, or there are controls.
 */
public final class Tracker {

    private final Settings settings;
    private final List<Meter> meters;
    private final List<Branch> branches;
    private final double[] frame;
    private final List<Control> controls;
    private Networks networks;
    private Follower follower;

    /** The last frame as its model takes it, and that model. */
    private double[] taken;

    private Networks.Prepared prepared;
    private FrameByFrame solver;
    private boolean changed;
    private boolean begun;

    /** The last frame's answer, if it was not simply ok; and all about it, once that is asked for. */
    private Preparation.@Nullable Answer answer;

    private @Nullable GridEstimate details;

    Tracker(Preparation preparation, List<Control> controls) {
        this(new Networks(preparation, controls), controls);
    }

    private Tracker(Networks networks, List<Control> controls) {
        this.controls = controls;
        this.networks = networks;
        Preparation preparation = networks.first.preparation();
        settings = preparation.context().settings();
        meters = new ArrayList<>(preparation.meters());
        branches = new ArrayList<>(preparation.topology().network().branches());
        follower = new Follower(networks);
        frame = new double[networks.frameLength()];
        taken = frame;
        prepared = networks.first;
        solver = new FrameByFrame(prepared.model(), (CentralEngine) prepared.model().engine);
    }

    /**
     * Estimates a frame. None of the arrays is kept.
     *
     * @param readings one for each meter, NaN where it is missing; then one for each {@link Control}, NaN to keep its last
     * @param voltages gets the real and imaginary part of each bus's voltage in turn; NaN where there is no estimate
     * @param bad gets for each meter whether its reading is judged bad
     * @return whether the estimate is ok and plausible; if not, {@link #details} says why
     */
    public boolean update(double[] readings, double[] voltages, boolean[] bad) {
        Checks.length("a frame", readings.length, frame.length);
        Checks.length(
                "voltages",
                voltages.length,
                2 * prepared.model().topology().network().buses().size());
        Checks.length("bad", bad.length, meters.size());
        begun = false;
        answer = null;
        details = null;
        if (changed) {
            adopt();
        }
        System.arraycopy(readings, 0, frame, 0, frame.length);
        taken = follower.next(frame, Set.of());
        if (!follower.prepared().model().equals(prepared.model())) {
            prepared = follower.prepared();
            solver = new FrameByFrame(prepared.model(), (CentralEngine) prepared.model().engine);
        }
        Preparation preparation = prepared.preparation();
        Arrays.fill(bad, false);
        begun = !preparation.dc() && solver.solve(taken, voltages, bad);
        if (begun) {
            return true;
        }
        answer = preparation.answer(prepared.model(), taken.clone(), solver.review(taken, !preparation.dc()));
        GridEstimate estimate = new GridEstimate(answer, follower.controls(), settings);
        System.arraycopy(estimate.voltages(), 0, voltages, 0, voltages.length);
        estimate.badReadings().forEach(reading -> bad[reading.index()] = true);
        return estimate.status() == Status.OK && !estimate.notes().contains(Notes.IMPLAUSIBLE);
    }

    /** All about the last frame: its status, notes, statistics, flows and residuals. This allocates. */
    public GridEstimate details() {
        if (answer == null && !begun) {
            throw new IllegalStateException("no frame has been estimated: call update first");
        }
        if (details == null) {
            Preparation.Answer last = answer != null
                    ? answer
                    : new Preparation.Answer(solver.estimate(taken), prepared.model(), taken.clone());
            Estimate noted = last.model()
                    .annotated(List.of(last.estimate()), new double[][] {last.frame()})
                    .get(0);
            details = new GridEstimate(
                    new Preparation.Answer(noted, last.model(), last.frame()), follower.controls(), settings);
        }
        return details;
    }

    /**
     * Another tracker, for another thread, with this one's sigmas and branches and no frames behind it. The two share their models, also those that
     * controls call for later, so that one can prepare for a new network while the other goes on.
     */
    public Tracker fork() {
        if (changed) {
            adopt();
        }
        return new Tracker(networks, controls);
    }

    /** Changes a meter's standard deviation from the next frame on. That frame remakes the equations, but keeps the ordering and the factor's pattern. */
    public void setSigma(int meter, double sigma) {
        boolean correlated = prepared.preparation().options().correlations().entrySet().stream()
                .anyMatch(pair -> pair.getKey() == meter || pair.getValue().getKey() == meter);
        if (sigma == 0 && correlated) {
            throw new IllegalArgumentException(
                    "meter " + meters.get(meter).id() + " is correlated, so it cannot be exact");
        }
        meters.set(meter, Preparation.withSigma(meters.get(meter), sigma));
        changed = true;
    }

    /** Opens or closes a branch from the next frame on, at the cost of {@link #setSigma}. A switch, or a branch that was open at first, may need a new analysis. A {@link Control} costs less, and its status holds over this one. */
    public void setInService(int branch, boolean closed) {
        branches.set(branch, branches.get(branch).withService(closed));
        changed = true;
    }

    private void adopt() {
        Preparation old = networks.first.preparation();
        Network network = old.topology().network();
        Topology topology = branches.equals(network.branches())
                ? old.topology()
                : new Topology(
                        network.with(Map.of(), Amendments.differing(network.branches(), branches)),
                        old.topology().freeTaps);
        SolverContext context = new SolverContext(
                null, Transport.direct(), settings, ((CentralEngine) networks.first.model().engine).ordering());
        networks = new Networks(
                new Preparation(topology, List.copyOf(meters), old.options(), context, old.dc()), controls);
        follower = new Follower(networks, follower);
        changed = false;
    }
}
