package dev.tieline.io.internal.results;

import dev.tieline.grid.Branch;
import dev.tieline.grid.Bus;
import dev.tieline.grid.Complex;
import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.grid.internal.simulation.Course;
import dev.tieline.grid.internal.simulation.Day;
import dev.tieline.grid.internal.simulation.Simulation;
import dev.tieline.io.internal.frames.NpyWriter;
import dev.tieline.io.internal.text.CsvOut;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a simulation as the files that an estimate reads, with the truth beside them. */
public final class SimulationFiles {
    /** Every file that a simulation may write. */
    public static final List<String> NAMES = List.of(
            "measurements.csv", "frames.npy", "history.csv", "truth.csv", "truth.npy", "bad-ids.txt", "areas.csv");

    private SimulationFiles() {}

    /** The measurement file holds the first frame; with more than one, all are in {@code frames.npy}, and a truth that moves is in {@code truth.npy}. */
    public static void write(OutputFolder folder, Network network, Course course, long frames, LongConsumer progress)
            throws IOException {
        Simulation simulation = course.simulation;
        double[] first = course.nextFrame();
        describe(folder, network, simulation, List.of(), first);
        if (frames > 1) {
            try (NpyWriter out = new NpyWriter(folder.file("frames.npy"), first.length, false);
                    NpyWriter truth = course.moves()
                            ? new NpyWriter(
                                    folder.file("truth.npy"), network.buses().size(), true)
                            : null) {
                for (long k = 0; k < frames; k++) {
                    out.write(k == 0 ? first : course.nextFrame());
                    if (truth != null) {
                        truth.write(simulation.voltages());
                    }
                    progress.accept(k + 1);
                }
            }
        }
    }

    /** The same for a day, whose frames are in {@code history.csv}, as a historian exports them. */
    public static void write(OutputFolder folder, Network network, Day day, int frames, LongConsumer progress)
            throws IOException {
        double[][] all = new double[frames][];
        try (NpyWriter truth =
                new NpyWriter(folder.file("truth.npy"), network.buses().size(), true)) {
            for (int k = 0; k < frames; k++) {
                all[k] = day.nextFrame();
                truth.write(day.simulation.voltages());
                if (k == 0) {
                    describe(folder, network, day.simulation, day.controls, all[0]);
                }
                progress.accept(k + 1L);
            }
        }
        HistoryFile.write(
                folder.file("history.csv"),
                Stream.concat(
                                day.simulation.meters().stream().map(Meter::id),
                                day.controls.stream().map(Control::id))
                        .toList(),
                frames,
                (k, tag) -> all[k][tag]);
    }

    /** Writes the files of the first frame. */
    private static void describe(
            OutputFolder folder, Network network, Simulation simulation, List<Control> controls, double[] first)
            throws IOException {
        List<Meter> meters = simulation.meters();
        measurements(folder.file("measurements.csv"), network, meters, controls, first);
        try (CsvOut truth = new CsvOut(folder.file("truth.csv"), "bus", "vm_pu", "va_deg");
                CsvOut areas = new CsvOut(folder.file("areas.csv"), "bus", "area")) {
            for (int i = 0; i < network.buses().size(); i++) {
                Bus bus = network.buses().get(i);
                Complex voltage =
                        new Complex(simulation.voltages()[2 * i], simulation.voltages()[2 * i + 1]);
                truth.row(CsvOut.text(bus.id()), CsvOut.number(voltage.abs()), CsvOut.number(voltage.degrees()));
                areas.row(CsvOut.text(bus.id()), CsvOut.text(bus.area()));
            }
        }
        Files.write(
                folder.file("bad-ids.txt"),
                IntStream.range(0, meters.size())
                        .filter(simulation::isBad)
                        .mapToObj(i -> meters.get(i).id())
                        .toList());
    }

    /** Writes a new measurement file with a frame's values. */
    public static void measurements(
            Path file, Network network, List<Meter> meters, List<Control> controls, double[] first) throws IOException {
        try (CsvOut out = new CsvOut(file, "id", "type", "bus", "branch", "value", "sigma")) {
            for (int i = 0; i < meters.size(); i++) {
                Meter meter = meters.get(i);
                String branch = meter.branch() == Meter.NO_BRANCH
                        ? ""
                        : network.branches().get(meter.branch()).id();
                out.row(
                        meter.id(),
                        ResultRows.type(meter),
                        CsvOut.text(network.buses().get(meter.bus()).id()),
                        CsvOut.text(branch),
                        CsvOut.number(first[i]),
                        CsvOut.number(meter.sigma()));
            }
            for (int k = 0; k < controls.size(); k++) {
                Control control = controls.get(k);
                Branch branch = control.kind() == Control.Kind.SHUNT_B
                        ? null
                        : network.branches().get(control.element());
                out.row(
                        control.id(),
                        ResultRows.word(control.kind()),
                        CsvOut.text(network.buses()
                                .get(branch == null ? control.element() : branch.from())
                                .id()),
                        branch == null ? "" : CsvOut.text(branch.id()),
                        CsvOut.number(first[meters.size() + k]),
                        "");
            }
        }
    }
}
