package dev.tieline.grid;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.grid.internal.Topology;
import java.util.List;
import java.util.stream.IntStream;

/** The estimate of a grid for one frame. What cannot be estimated is NaN. */
public final class GridEstimate {
    private final Estimate estimate;
    private final Topology topology;
    private final double[] voltages;
    private final Status status;

    GridEstimate(Estimate estimate, Topology topology) {
        this.estimate = estimate;
        this.topology = topology;
        voltages = topology.voltages(estimate.state());
        boolean harmless =
                estimate.status() == Status.UNOBSERVABLE && unobservableBuses().isEmpty();
        status = harmless ? Status.OK : estimate.status();
    }

    /** How it ended. Check this before using the voltages. */
    public Status status() {
        return status;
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

    /** The readings judged bad; an index is the number of a meter. */
    public List<BadReading> badReadings() {
        return estimate.badReadings();
    }
}
