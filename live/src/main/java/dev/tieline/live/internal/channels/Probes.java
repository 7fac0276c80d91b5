package dev.tieline.live.internal.channels;

import dev.tieline.grid.Meter;
import dev.tieline.io.internal.text.Source;
import dev.tieline.live.internal.c37.Station;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Makes what reads a row's value from a stream's values, for the rows of one station. */
final class Probes {
    private static final double THIRD = 2 * Math.PI / 3;

    /** A row that the station cannot supply; the text is a clause. */
    static final class Mismatch extends Exception {
        private static final long serialVersionUID = 1;

        Mismatch(String clause) {
            super(clause, null, false, false);
        }
    }

    private final ChannelTable table;
    private final Station station;
    private final int start;
    private final Directory<Integer> phasors;
    private final Directory<Integer> analogs;
    private final Directory<Integer> digitals;

    Probes(ChannelTable table, Inlet inlet) {
        this.table = table;
        station = inlet.station();
        start = inlet.start();
        phasors = Inlet.channels(station.phasors(), Station.Phasor::name);
        analogs = Inlet.channels(station.analogs(), Station.Analog::name);
        digitals = Inlet.channels(station.digitals(), Station.Digital::name);
    }

    /** The three channels of {@code VA+VB+VC}, or else the one. */
    static List<String> phases(String channel) {
        List<String> parts =
                Stream.of(channel.split("\\+", -1)).map(String::strip).toList();
        return parts.size() == 3 && !parts.contains("") ? parts : List.of(channel);
    }

    /** By how many radians a phase lags the positive sequence. */
    static double lag(int phase) {
        return phase * THIRD;
    }

    /** In per unit and degrees. An analog channel is in its row's unit. */
    ToDoubleFunction<double[]> of(ChannelTable.Row row) throws Mismatch {
        if (table.isStatus(row.place())) {
            return breaker(row.channel());
        }
        Meter meter = table.meter(row.place());
        PhasorPart part = meter == null ? null : PhasorPart.of(meter);
        boolean whole = !phasors.find(row.channel()).isEmpty();
        if (meter != null
                && part != null
                && (whole || analogs.find(row.channel()).isEmpty())) {
            return phasor(meter, part, whole ? List.of(row.channel()) : phases(row.channel()));
        }
        int at = start + station.analogAt(only(analogs, "analog", row.channel()));
        double unit = table.measurements.unitFactor(row.place());
        return values -> unit * values[at];
    }

    /** A bit that is set means closed; after an exclamation mark, open. */
    private ToDoubleFunction<double[]> breaker(String channel) throws Mismatch {
        boolean inverted = channel.startsWith("!") && digitals.find(channel).isEmpty();
        int digital = only(digitals, "digital", inverted ? channel.substring(1) : channel);
        int at = start + station.wordAt(digital);
        return values -> ((int) values[at] >> digital % Station.WORD & 1) ^ (inverted ? 1 : 0);
    }

    private ToDoubleFunction<double[]> phasor(Meter meter, PhasorPart part, List<String> channels) throws Mismatch {
        boolean isCurrent = !meter.type().isVoltage();
        int[] at = new int[channels.size()];
        for (int k = 0; k < at.length; k++) {
            int phasor = only(phasors, "phasor", channels.get(k));
            if (station.phasors().get(phasor).isCurrent() != isCurrent) {
                throw new Mismatch(
                        "channel " + Source.quote(channels.get(k)) + " of station " + Source.quote(station.name())
                                + " is a " + (isCurrent ? "voltage" : "current") + ", which the row's type is not");
            }
            at[k] = start + station.phasorAt(phasor);
        }
        boolean polar = station.has(Station.POLAR);
        double factor =
                part == PhasorPart.ANGLE ? Math.toDegrees(1) : 1 / Bases.of(table.network(), meter.bus(), isCurrent);
        if (at.length == 1) {
            return values -> factor * part.in(polar, values[at[0]], values[at[0] + 1]);
        }
        return values -> {
            double re = 0;
            double im = 0;
            for (int k = 0; k < at.length; k++) {
                double x = PhasorPart.RE.in(polar, values[at[k]], values[at[k] + 1]);
                double y = PhasorPart.IM.in(polar, values[at[k]], values[at[k] + 1]);
                re += (x * Math.cos(lag(k)) - y * Math.sin(lag(k))) / at.length;
                im += (x * Math.sin(lag(k)) + y * Math.cos(lag(k))) / at.length;
            }
            return factor * part.in(false, re, im);
        };
    }

    private int only(Directory<Integer> channels, String kind, String name) throws Mismatch {
        List<Integer> found = channels.find(name);
        if (found.size() != 1) {
            throw new Mismatch("station " + Source.quote(station.name()) + " has "
                    + (found.isEmpty() ? "no " : "more than one ") + kind + " channel " + Source.quote(name));
        }
        return found.get(0);
    }
}
