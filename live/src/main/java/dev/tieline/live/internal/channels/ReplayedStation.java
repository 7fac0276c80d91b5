package dev.tieline.live.internal.channels;

import dev.tieline.grid.Meter;
import dev.tieline.live.internal.c37.Station;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The rows of a measurement file that name one station, as that station would send them. One owner. */
final class ReplayedStation {
    private final ChannelTable table;
    private final Map<String, Phasor> phasors = new LinkedHashMap<>();
    private final Map<String, Integer> analogs = new LinkedHashMap<>();
    private final Map<String, Breaker> breakers = new LinkedHashMap<>();

    /** The places of the rows that read its parts. */
    private record Phasor(boolean isCurrent, double base, double lag, Map<PhasorPart, Integer> places) {
        double get(PhasorPart part, double[] frame) {
            Integer place = places.get(part);
            return place == null ? Double.NaN : frame[place];
        }
    }

    private static final class Breaker {
        final int place;
        final boolean inverted;

        /** A bit cannot be missing, so the last value holds, and at first the grid file's. */
        boolean closed;

        Breaker(int place, boolean inverted, boolean closed) {
            this.place = place;
            this.inverted = inverted;
            this.closed = closed;
        }
    }

    private boolean polar;

    ReplayedStation(ChannelTable table) {
        this.table = table;
    }

    void add(ChannelTable.Row row) {
        Meter meter = table.meter(row.place());
        PhasorPart part = meter == null ? null : PhasorPart.of(meter);
        if (meter != null && part != null) {
            boolean isCurrent = !meter.type().isVoltage();
            List<String> phases = Probes.phases(row.channel());
            for (int k = 0; k < phases.size(); k++) {
                Phasor fresh = new Phasor(
                        isCurrent,
                        Bases.of(table.network(), meter.bus(), isCurrent),
                        Probes.lag(k),
                        new EnumMap<>(PhasorPart.class));
                phasors.computeIfAbsent(phases.get(k), name -> fresh).places.putIfAbsent(part, row.place());
            }
            polar |= part.isPolar();
        } else if (table.isStatus(row.place())) {
            boolean inverted = row.channel().startsWith("!");
            boolean closed = table.network()
                    .branches()
                    .get(table.control(row.place()).element())
                    .inService();
            breakers.putIfAbsent(row.channel().substring(inverted ? 1 : 0), new Breaker(row.place(), inverted, closed));
        } else {
            analogs.putIfAbsent(row.channel(), row.place());
        }
    }

    Station describe(String name, int id, int nominal) {
        List<Station.Digital> digitals = new ArrayList<>();
        breakers.keySet().forEach(channel -> digitals.add(new Station.Digital(channel, true)));
        while (digitals.size() % Station.WORD != 0) {
            digitals.add(new Station.Digital("", false));
        }
        return new Station(
                name,
                id,
                Station.FLOAT_PHASORS | Station.FLOAT_ANALOGS | (polar ? Station.POLAR : 0),
                phasors.entrySet().stream()
                        .map(each -> new Station.Phasor(each.getKey(), each.getValue().isCurrent, 1, 0))
                        .toList(),
                analogs.keySet().stream()
                        .map(channel -> new Station.Analog(channel, 1, 0))
                        .toList(),
                digitals,
                nominal);
    }

    /** Writes its values for a frame over zeros, from some place on. */
    void fill(Station station, double[] frame, double[] values, int start) {
        int at = start + station.phasorAt(0);
        for (Phasor phasor : phasors.values()) {
            boolean given = phasor.places.keySet().stream().anyMatch(PhasorPart::isPolar);
            double first = phasor.base * phasor.get(given ? PhasorPart.MAGNITUDE : PhasorPart.RE, frame);
            double second = given
                    ? Math.toRadians(phasor.get(PhasorPart.ANGLE, frame))
                    : phasor.base * phasor.get(PhasorPart.IM, frame);
            if (polar || phasor.lag != 0) {
                double angle = (given ? second : Math.atan2(second, first)) - phasor.lag;
                double magnitude = PhasorPart.MAGNITUDE.in(given, first, second);
                first = polar ? magnitude : magnitude * Math.cos(angle);
                second = polar ? Math.IEEEremainder(angle, 2 * Math.PI) : magnitude * Math.sin(angle);
            }
            values[at++] = first;
            values[at++] = second;
        }
        values[start + station.frequencyAt()] = station.nominal();
        at = start + station.analogAt(0);
        for (int place : analogs.values()) {
            values[at++] = frame[place] / table.measurements.unitFactor(place);
        }
        int digital = 0;
        for (Breaker breaker : breakers.values()) {
            breaker.closed = Double.isNaN(frame[breaker.place]) ? breaker.closed : frame[breaker.place] != 0;
            values[start + station.wordAt(digital)] +=
                    breaker.closed != breaker.inverted ? 1 << digital % Station.WORD : 0;
            digital++;
        }
    }
}
