package dev.tieline.grid.internal;

import dev.tieline.estimator.BadReading;
import dev.tieline.estimator.Estimate;
import dev.tieline.estimator.Settings;
import dev.tieline.estimator.Transport;
import dev.tieline.estimator.areas.AreaEngine;
import dev.tieline.estimator.internal.CentralEngine;
import dev.tieline.estimator.internal.Engine;
import dev.tieline.estimator.internal.Result;
import dev.tieline.estimator.internal.Run;
import dev.tieline.grid.Areas;
import dev.tieline.kernel.internal.Doubles;
import dev.tieline.kernel.internal.Ints;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The linear path: phasors in, voltages out, through cached factors. */
public final class PhasorEngine implements Engine {
    private final int meters;
    private final int[] meterOfRow;
    private final boolean inOrder;
    private final Engine linear;

    public PhasorEngine(Metering metering, @Nullable Areas areas, Transport transport, Settings settings) {
        meters = metering.meters.size();
        List<PhasorRows> parts = Arrays.stream(areas == null ? new int[][] {metering.active} : metering.byArea(areas))
                .map(chosen -> new PhasorRows(metering, chosen))
                .toList();
        meterOfRow =
                parts.stream().flatMapToInt(part -> Arrays.stream(part.meter)).toArray();
        inOrder = Arrays.equals(meterOfRow, Ints.identity(meters));
        if (areas == null) {
            linear = new CentralEngine(parts.get(0).rows, settings);
        } else {
            AreaModels models = AreaModels.of(
                    metering.topology,
                    areas,
                    parts.stream().map(part -> part.rows).toList(),
                    metering.topology.flat());
            linear = new AreaEngine(models.layout(), models.rows(), transport, settings);
        }
    }

    @Override
    public List<Estimate> estimate(double[][] frames, Run run) {
        if (inOrder) {
            return linear.estimate(frames, run);
        }
        double[][] byRow = Arrays.stream(frames)
                .map(frame -> Doubles.select(frame, meterOfRow))
                .toArray(double[][]::new);
        return linear.estimate(byRow, run).stream().map(this::byMeter).toList();
    }

    private Estimate byMeter(Estimate estimate) {
        List<BadReading> bad = estimate.badReadings().stream()
                .map(b -> new BadReading(meterOfRow[b.index()], b.value(), b.estimate(), b.residualSigmas()))
                .sorted(Comparator.comparingInt(BadReading::index))
                .toList();
        return new Result(estimate.status(), estimate.iterations(), estimate.objective(), estimate.state(), bad);
    }

    @Override
    public int readings() {
        return meters;
    }

    @Override
    public int groupSize() {
        return linear.groupSize();
    }

    @Override
    public boolean isConcurrent() {
        return linear.isConcurrent();
    }

    @Override
    public void reset() {
        linear.reset();
    }

    @Override
    public Map<String, Long> statistics() {
        return linear.statistics();
    }
}
