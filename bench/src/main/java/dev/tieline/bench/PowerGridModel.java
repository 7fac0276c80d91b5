package dev.tieline.bench;

import dev.tieline.grid.Bus;
import dev.tieline.grid.Control;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Meter;
import dev.tieline.grid.MeterType;
import dev.tieline.grid.Network;
import dev.tieline.io.internal.frames.NpyWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs power-grid-model through {@code pgm_driver.py}, which checks its answers against ours. */
final class PowerGridModel {
    private static final int CHANGING_FRAMES = 40;

    private PowerGridModel() {}

    /** Its times on a fixed grid, by name; empty if it is not installed. */
    static Map<String, Double> steady(Case scada, double[][] frames, double[][] answers, boolean alsoLinear)
            throws IOException {
        writeJob(scada.network(), scada.meters(), frames, answers);
        return Processes.run(
                Map.of(),
                "python3",
                Processes.driver("pgm_driver.py"),
                Processes.scratch(),
                alsoLinear ? "linear" : "newton");
    }

    /** The seconds of a frame with zero injections, whose gaps keep their last readings; NaN if it gives no answer. */
    static double changing(ChangingJob job) throws IOException {
        double[] last = new double[job.frames()[0].length];
        Arrays.setAll(
                last,
                i -> Arrays.stream(job.frames())
                        .mapToDouble(frame -> frame[i])
                        .filter(Double::isFinite)
                        .findFirst()
                        .orElseThrow());
        double[][] frames = new double[CHANGING_FRAMES][];
        for (int k = 0; k < frames.length; k++) {
            double[] frame = job.frames()[k];
            Arrays.setAll(last, i -> Double.isNaN(frame[i]) ? last[i] : frame[i]);
            frames[k] = last.clone();
        }
        double[][] answers = Case.estimates(
                        job.builder(job.network(), Case.WLS.withTolerance(1e-9))
                                .controls(job.controls())
                                .prepare(),
                        frames)
                .stream()
                .map(GridEstimate::voltages)
                .toArray(double[][]::new);
        writeJob(job.network(), job.meters(), frames, answers);
        Files.deleteIfExists(Processes.scratch().resolve("controls.npy"));
        if (!job.controls().isEmpty()) {
            write("controls", job.controls().stream().map(control ->
                    new double[] {control.element(), control.kind() == Control.Kind.TAP ? ChangingJob.TAP_STEP : 0}));
        }
        return Processes.run(Map.of(), "python3", Processes.driver("pgm_driver.py"), Processes.scratch(), "changing")
                .getOrDefault("frame", Double.NaN);
    }

    private static void writeJob(Network network, List<Meter> meters, double[][] frames, double[][] answers)
            throws IOException {
        write("buses", network.buses().stream().map(bus -> new double[] {
            bus.kind() == Bus.Kind.REFERENCE ? 1 : 0,
            bus.shunt().re(),
            bus.shunt().im(),
            bus.kind() == Bus.Kind.PASSIVE ? 1 : 0
        }));
        write("branches", network.branches().stream().map(b -> new double[] {
            b.from(),
            b.to(),
            b.inService() ? 1 : 0,
            b.impedance().re(),
            b.impedance().im(),
            2 * b.fromShunt().im(),
            b.tap().abs(),
            Math.toRadians(b.tap().degrees())
        }));
        List<MeterType> types = List.of(MeterType.VM, MeterType.P, MeterType.Q);
        write("meters", meters.stream().map(m ->
                new double[] {types.indexOf(m.type()), m.bus(), m.branch(), m.sigma()}));
        write("frames", Arrays.stream(frames));
        write("answers", Arrays.stream(answers));
    }

    private static void write(String name, Stream<double[]> rows) throws IOException {
        Path file = Processes.scratch().resolve(name + ".npy");
        List<double[]> all = rows.toList();
        Files.deleteIfExists(file);
        try (NpyWriter out = new NpyWriter(file, all.get(0).length, false)) {
            all.forEach(out::write);
        }
    }
}
