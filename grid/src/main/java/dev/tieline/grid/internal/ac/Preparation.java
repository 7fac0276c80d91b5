package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.central.CentralEngine;
import dev.tieline.estimator.internal.result.Notes;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Amendments;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** All that it takes to prepare an estimator, so that one can be made again with a change. */
public record Preparation(
        Topology topology, List<Meter> meters, ModelOptions options, SolverContext context, boolean dc) {
    /** An estimate, and the model that it belongs to, with the frame as that takes it. */
    public record Answer(Estimate estimate, GridModel model, double[] frame) {}

    public GridModel model() {
        return Models.of(new Metering(topology, meters), options, context, dc);
    }

    /** Takes the model's estimate of a frame, unless the frame's gaps call for another bus to hold the angle, which changes the equations. */
    public Answer answer(GridModel model, double[] frame, Estimate estimate) {
        if (estimate.status() == Status.OK || !model.losesReference(frame)) {
            return new Answer(estimate, model, frame);
        }
        double[] readings = Arrays.copyOf(frame, meters.size());
        List<Meter> read = new ArrayList<>(meters);
        for (int i : Ints.where(readings.length, k -> !Double.isFinite(frame[k]))) {
            read.set(i, withSigma(read.get(i), Double.POSITIVE_INFINITY));
        }
        SolverContext local = new SolverContext(context.areas(), Transport.direct(), context.settings(), null);
        Topology own = frame.length > readings.length
                ? new Topology(model.topologyOf(frame).network(), topology.freeTaps)
                : topology;
        GridModel reduced = new Preparation(own, read, options, local, dc).model();
        Estimate again = reduced.annotated(
                        List.of(Batches.one(reduced, context.settings(), readings)), new double[][] {readings})
                .get(0);
        return new Answer(
                Result.repeated(
                        own.surroundings.protocol() == 1 || again.notes().contains(Notes.REFERENCE_MOVED)
                                ? again
                                : Result.noted(again, Notes.REFERENCE_MOVED)),
                reduced,
                readings);
    }

    /**
     * The same for another network of these elements. A bus that has gone out of service loses its meters and its zero injection; one that has
     * come into service without an injection gets that, if all such buses have it.
     *
     * @param earlier a model whose ordering to keep, if it fits
     */
    public Preparation on(Network network, GridModel earlier) {
        Network given = topology.network();
        BitSet zero = (BitSet) options.zeroInjection().clone();
        boolean everywhere =
                !zero.isEmpty() && Arrays.stream(given.passiveBuses()).allMatch(zero::get);
        BitSet dead = new BitSet();
        Amendments.differing(given.buses(), network.buses()).forEach((number, bus) -> {
            if (bus.kind() != given.buses().get(number).kind()) {
                dead.set(number, bus.kind() == Bus.Kind.ISOLATED);
                zero.set(number, everywhere && bus.kind() == Bus.Kind.PASSIVE);
            }
        });
        return new Preparation(
                new Topology(network, topology.freeTaps),
                meters.stream()
                        .map(meter -> dead.get(meter.bus()) ? withSigma(meter, Double.POSITIVE_INFINITY) : meter)
                        .toList(),
                options.within(
                        zero,
                        options.limits().stream()
                                .filter(limit -> !dead.get(limit.bus()))
                                .toList()),
                contextAfter(earlier),
                dc);
    }

    /** With a model's ordering, to be kept if it fits. */
    public SolverContext contextAfter(GridModel earlier) {
        return new SolverContext(
                context.areas(),
                context.transport(),
                context.settings(),
                earlier.engine instanceof CentralEngine central ? central.ordering() : null);
    }

    public static Meter withSigma(Meter meter, double sigma) {
        return new Meter(meter.id(), meter.type(), meter.bus(), meter.branch(), sigma)
                .withLocalAngle(meter.isLocalAngle());
    }
}
