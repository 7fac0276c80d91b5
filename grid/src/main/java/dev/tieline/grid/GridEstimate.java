package dev.tieline.grid;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Method;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.grid.internal.ac.Preparation;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.TapResults;
import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.grid.internal.network.Topology;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;

/** The estimate of a grid for one frame. What cannot be estimated is NaN. */
public final class GridEstimate {
    final Estimate estimate;
    final GridModel model;
    final double[] readings;
    private final double[] controls;
    private final Topology topology;

    private final boolean robust;
    private final double[] voltages;
    private final Status status;

    private final TapResults taps;

    GridEstimate(Preparation.Answer answer, double[] controls, Settings settings) {
        this(
                answer,
                controls,
                settings,
                new TapResults(answer.model(), answer.estimate().state(), answer.frame()));
    }

    GridEstimate(Preparation.Answer answer, double[] controls, Settings settings, TapResults taps) {
        this.taps = taps;
        estimate = answer.estimate();
        model = answer.model();
        readings = answer.frame();
        this.controls = controls;
        robust = settings.method() != Method.WLS;
        topology = model.topologyOf(readings);
        voltages = topology.voltages(estimate.state(), estimate.status() == Status.OK);
        boolean harmless =
                estimate.status() == Status.UNOBSERVABLE && unobservableBuses().isEmpty();
        status = harmless ? Status.OK : estimate.status();
    }

    /** How it ended. Check this before using the voltages. */
    public Status status() {
        return status;
    }

    /**
     * See {@link Estimate#notes}. A grid adds {@code implausible}, if the voltage of a bus in service is under 0.5 or over 1.5
     * pu, whatever the status; and {@code set_aside}, if the estimate would have been so but for leaving out impossible
     * readings, which are then among the bad ones; {@code uncertain}, if it has {@link #uncertainBuses}; and {@code reference_moved}, if an island's angles hang on another bus than in a full frame. An area that runs by itself adds {@code alone} if another was unreachable, and {@code corrected} says that a finding was applied.
     */
    public List<String> notes() {
        return estimate.notes();
    }

    /** The solver's iterations; by areas, the exchanges between neighbours. */
    public int iterations() {
        return estimate.iterations();
    }

    /** The value of what the method minimises. */
    public double objective() {
        return estimate.objective();
    }

    /** A bus's voltage. */
    public Complex voltage(int bus) {
        return new Complex(voltages[2 * bus], voltages[2 * bus + 1]);
    }

    /** The real and imaginary part of each bus's voltage in turn. The array is not copied. */
    public double[] voltages() {
        return voltages;
    }

    /** The buses in service whose voltage the readings do not determine. */
    public List<Bus> unobservableBuses() {
        List<Bus> buses = topology.network().buses();
        return IntStream.range(0, buses.size())
                .filter(bus -> Double.isNaN(voltages[2 * bus]))
                .mapToObj(buses::get)
                .filter(bus -> bus.kind() != Bus.Kind.ISOLATED)
                .toList();
    }

    /**
     * The buses whose voltage the readings barely determine: its standard deviation is over 0.05 pu, or a state far away fits as well. Unless
     * the frame has the note {@code uncertain} there are none; else each call may factor the gain of the whole grid.
     */
    public List<Bus> uncertainBuses() {
        int[] nodes = notes().contains(Notes.UNCERTAIN) ? model.uncertainNodes(estimate, readings) : new int[0];
        List<Bus> buses = topology.network().buses();
        return IntStream.range(0, buses.size())
                .filter(bus -> Arrays.binarySearch(nodes, topology.node(bus)) >= 0)
                .mapToObj(buses::get)
                .toList();
    }

    /** The network in this frame, as its controls set it. The buses of a dead island are out of service there, and its branches are open. */
    public Network network() {
        return topology.network();
    }

    /** The value that a control has in this frame, or keeps from an earlier one; NaN while the network's own holds. */
    public double control(int number) {
        return controls[number];
    }

    /** The readings judged bad; an index is the number of a meter. */
    public List<BadReading> badReadings() {
        return estimate.badReadings();
    }

    /** See {@link Estimate#chiSquare}. */
    public double chiSquare() {
        return estimate.chiSquare();
    }

    /** See {@link Estimate#degreesOfFreedom}. */
    public int degreesOfFreedom() {
        return estimate.degreesOfFreedom();
    }

    /** See {@link Estimate#pValue}. */
    public double pValue() {
        return estimate.pValue();
    }

    /** The power p + jq from a bus into a branch at it. */
    public Complex flow(int bus, int branch) {
        return model.quantities(topology, estimate.state()).power(bus, checked(bus, branch));
    }

    /** The current from a bus into a branch at it. */
    public Complex current(int bus, int branch) {
        return model.quantities(topology, estimate.state()).current(bus, checked(bus, branch));
    }

    private int checked(int bus, int branch) {
        Branch at = topology.network().branches().get(branch);
        if (at.from() != bus && at.to() != bus) {
            throw new IllegalArgumentException("bus number " + bus + " is not an end of branch " + at.id());
        }
        return branch;
    }

    /** A bus's generation minus its load, as p + jq. */
    public Complex injection(int bus) {
        return model.quantities(topology, estimate.state()).power(bus, Meter.NO_BRANCH);
    }

    /** What a meter read; NaN if it was missing. */
    public double reading(int meter) {
        Objects.checkIndex(meter, model.readings());
        return Double.isFinite(readings[meter]) ? readings[meter] : Double.NaN;
    }

    /** What a meter should read. */
    public double fitted(int meter) {
        return model.quantities(topology, estimate.state())
                .reading(model.meters().get(meter));
    }

    /** What a meter read less what it should, with angles wrapped. */
    public double residual(int meter) {
        double difference = reading(meter) - fitted(meter);
        return model.meters().get(meter).type().isAngle() ? Quantities.wrap(difference) : difference;
    }

    /**
     * The standard deviation of each bus's magnitude and of its angle in turn: those of least squares, without the
     * readings that a robust method judged bad. Each call factors the gain of the whole grid, so an area that runs by itself has none: it throws {@link UnsupportedOperationException}.
     */
    public double[] standardDeviations() {
        return model.deviations(estimate.state(), trusted());
    }

    /** The transformers that have a {@link Control} with a sigma, in the network's order. Voltages and flows are those of the estimates before any rounding. */
    public List<TapEstimate> taps() {
        return taps.of(estimate.state(), trusted());
    }

    private double[] trusted() {
        double[] trusted = readings.clone();
        if (robust) {
            badReadings().forEach(bad -> trusted[bad.index()] = Double.NaN);
        }
        return trusted;
    }
}
