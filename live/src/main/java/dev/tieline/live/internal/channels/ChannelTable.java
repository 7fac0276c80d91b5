package dev.tieline.live.internal.channels;

import dev.tieline.grid.Control;
import dev.tieline.grid.Meter;
import dev.tieline.grid.Network;
import dev.tieline.io.Measurements;
import dev.tieline.io.internal.text.CsvOut;
import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Header;
import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.c37.ConfigurationWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The columns {@code station} and {@code channel} of a measurement file. A file without them has the names that a replay gives it. Immutable. */
public final class ChannelTable {
    /**
     * A row that a stream supplies.
     *
     * @param place in a frame
     */
    record Row(int place, long line, String station, String channel) {}

    public final Measurements measurements;
    final Source source;
    final List<Row> rows;

    /** Whether the file has the columns. */
    final boolean isNamed;

    /** Reads the file that the measurements came from once more. */
    public ChannelTable(Source source, Measurements measurements) {
        this.source = source;
        this.measurements = measurements;
        List<Row> found = new ArrayList<>();
        try (CsvTable table = CsvTable.open(source, Header.naming("id", "type", "bus", "sigma"))) {
            int station = table.column("station");
            int channel = table.column("channel");
            isNamed = station >= 0 || channel >= 0;
            Map<String, Integer> taken = new HashMap<>();
            for (int place : measurements.placeOfEachRow()) {
                table.nextWhole();
                Row row = isNamed
                        ? new Row(
                                place,
                                table.line(),
                                CsvOut.unguarded(table.text(station)),
                                CsvOut.unguarded(table.text(channel)))
                        : unnamed(place, table.line(), taken);
                if (row.station.isEmpty() != row.channel.isEmpty()) {
                    throw table.error(
                            "the row has no " + (row.station.isEmpty() ? "station" : "channel"),
                            "Give both station and channel, as 'tieline live --list' prints them, or neither");
                }
                if (!row.station.isEmpty()) {
                    found.add(row);
                }
            }
        }
        rows = List.copyOf(found);
        if (rows.isEmpty()) {
            throw source.error(
                    0, "no row names a station and a channel", "Fill them in, as 'tieline live --list' prints them");
        }
    }

    /** The station is the bus. The channel is V, or I and the branch's number, with R for a rectangular phasor; or else the row's type and that number. */
    private Row unnamed(int place, long line, Map<String, Integer> taken) {
        Meter meter = meter(place);
        int bus;
        String channel;
        String part = "";
        if (meter == null) {
            Control control = control(place);
            boolean atBus = control.kind() == Control.Kind.SHUNT_B;
            bus = atBus
                    ? control.element()
                    : network().branches().get(control.element()).from();
            channel = control.kind().name().replaceFirst("_.*", "") + (atBus ? "" : control.element() + 1);
        } else {
            PhasorPart of = PhasorPart.of(meter);
            bus = meter.bus();
            part = String.valueOf(of);
            channel = (of == null
                            ? meter.type().name()
                            : (meter.type().isVoltage() ? "V" : "I") + (of.isPolar() ? "" : "R"))
                    + (meter.branch() == Meter.NO_BRANCH ? "" : meter.branch() + 1);
        }
        int count = taken.merge(bus + " " + channel + " " + part, 1, Integer::sum);
        return new Row(place, line, stationOf(network(), bus), channel + (count > 1 ? "." + count : ""));
    }

    /** A bus's id or, if a CFG-2 cannot hold that, its number from 1 in brackets. */
    static String stationOf(Network network, int bus) {
        String id = network.buses().get(bus).id();
        return ConfigurationWriter.shortened(id).equals(id) ? id : "[" + (bus + 1) + "]";
    }

    public Network network() {
        return measurements.network();
    }

    /** Null for a control's place. */
    @Nullable
    Meter meter(int place) {
        return place < measurements.meters().size() ? measurements.meters().get(place) : null;
    }

    Control control(int place) {
        return measurements.controls().get(place - measurements.meters().size());
    }

    boolean isStatus(int place) {
        return meter(place) == null && control(place).kind() == Control.Kind.STATUS;
    }

    String id(int place) {
        Meter meter = meter(place);
        return meter != null ? meter.id() : control(place).id();
    }

    /** A frame that no stream has added to: a control without a channel has the file's value, and all else is missing. */
    public double[] blankFrame() {
        double[] frame = measurements.values();
        Arrays.fill(frame, 0, measurements.meters().size(), Double.NaN);
        rows.forEach(row -> frame[row.place] = Double.NaN);
        return frame;
    }

    /** Each meter's device: the file's, or else its station, which has one clock. */
    public List<String> devices() {
        List<String> devices = new ArrayList<>(measurements.devices());
        rows.stream()
                .filter(row -> isNamed
                        && row.place < devices.size()
                        && devices.get(row.place).isEmpty())
                .forEach(row -> devices.set(row.place, row.station));
        return devices;
    }

    /** Before streams are read: refuses what cannot be turned into per unit, and warns of meters that nothing will supply. */
    public void check(Consumer<String> warnings) {
        BitSet supplied = new BitSet();
        for (Row row : rows) {
            supplied.set(row.place);
            Meter meter = meter(row.place);
            if (isNamed
                    && meter != null
                    && PhasorPart.of(meter) != null
                    && !meter.type().isAngle()
                    && !Bases.isKnown(network().buses().get(meter.bus()))) {
                throw source.error(
                        row.line,
                        "streams are in volts and amperes, but the grid gives bus "
                                + network().buses().get(meter.bus()).id() + " no base voltage",
                        "Add it to the grid file");
            }
        }
        List<String> rest = IntStream.range(0, measurements.meters().size())
                .filter(i -> !supplied.get(i))
                .mapToObj(this::id)
                .toList();
        if (!rest.isEmpty()) {
            warnings.accept(say(
                    0,
                    "these meters name no channel, so they are missing in every frame: " + Source.some(rest),
                    "Name their stations and channels, or remove them"));
        }
    }

    String say(long line, String cause, String mend) {
        return String.valueOf(source.error(line, cause, mend).getMessage());
    }
}
