package dev.tieline.grid.internal.ac;

import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Status;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.internal.batch.Batches;
import dev.tieline.estimator.internal.result.Result;
import dev.tieline.grid.Meter;
import dev.tieline.grid.internal.model.GridModel;
import dev.tieline.grid.internal.model.Metering;
import dev.tieline.grid.internal.model.ModelOptions;
import dev.tieline.grid.internal.model.SolverContext;
import dev.tieline.grid.internal.network.Topology;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.List;

/** All that it takes to prepare an estimator, so that one can be made again with a change. */
public record Preparation(
        Topology topology, List<Meter> meters, ModelOptions options, SolverContext context, boolean dc) {
    /** An estimate, and the model that it belongs to. */
    public record Answer(Estimate estimate, GridModel model) {}

    public GridModel model() {
        return Models.of(new Metering(topology, meters), options, context, dc);
    }

    /** Takes the model's estimate of a frame, unless the frame's gaps call for another bus to hold the angle, which changes the equations. */
    public Answer answer(GridModel model, double[] frame, Estimate estimate) {
        if (estimate.status() == Status.OK || !model.losesReference(frame)) {
            return new Answer(estimate, model);
        }
        List<Meter> read = new ArrayList<>(meters);
        for (int i : Ints.where(frame.length, k -> !Double.isFinite(frame[k]))) {
            read.set(i, withSigma(read.get(i), Double.POSITIVE_INFINITY));
        }
        SolverContext local = new SolverContext(context.areas(), Transport.direct(), context.settings(), null);
        GridModel reduced = new Preparation(topology, read, options, local, dc).model();
        return new Answer(Result.repeated(Batches.one(reduced, context.settings(), frame)), reduced);
    }

    public static Meter withSigma(Meter meter, double sigma) {
        return new Meter(meter.id(), meter.type(), meter.bus(), meter.branch(), sigma);
    }
}
