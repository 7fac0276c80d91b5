package dev.tieline.live.internal.channels;

import dev.tieline.estimator.Status;
import dev.tieline.grid.Complex;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Station;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** A grid's estimated voltages as streams: a station for each bus, with one rectangular phasor. Immutable. */
public final class VoltageStreams {
    /** STAT's "do not use". */
    private static final int UNSOUND = 0xc000;

    public final List<DataLayout> layouts;
    private final Network network;

    /** Each stream's first bus. */
    private final int[] first;

    public VoltageStreams(Network network, Rate rate, int nominal) {
        this.network = network;
        List<Station.Phasor> voltage = List.of(new Station.Phasor("V", false, 1, 0));
        List<Station> stations = IntStream.range(0, network.buses().size())
                .mapToObj(bus -> new Station(
                        ChannelTable.stationOf(network, bus),
                        idOf(bus),
                        Station.FLOAT_PHASORS,
                        voltage,
                        List.of(),
                        List.of(),
                        nominal))
                .toList();
        layouts = Configuration.spread(stations, rate).stream()
                .map(DataLayout::new)
                .toList();
        first = new int[layouts.size()];
        for (int k = 1; k < first.length; k++) {
            first[k] =
                    first[k - 1] + layouts.get(k - 1).configuration.stations().size();
        }
    }

    /** How many streams a grid needs; and a warning, if some bus has no base voltage. */
    public static int count(Network network, Consumer<String> warnings) {
        Bases.warnOfStandIns(network, IntStream.range(0, network.buses().size()), warnings);
        return new VoltageStreams(network, new Rate(1), 50).layouts.size();
    }

    /** The IDCODE of a station by its place; 0 and 65535 are reserved. */
    static int idOf(int station) {
        return station % 0xfffe + 1;
    }

    /** An estimate cannot tell the frequency, so each station has the one that is given, or else its nominal. */
    public double[] values(int stream, GridEstimate estimate, double frequency) {
        DataLayout layout = layouts.get(stream);
        List<Station> stations = layout.configuration.stations();
        boolean sound =
                estimate.status() != Status.NOT_CONVERGED && !estimate.notes().contains("implausible");
        double[] values = new double[layout.valueCount()];
        for (int k = 0; k < stations.size(); k++) {
            Station station = stations.get(k);
            Complex volts = estimate.voltage(first[stream] + k).times(Bases.of(network, first[stream] + k, false));
            int at = layout.start(k);
            values[at] = Double.isNaN(volts.re()) ? Station.ABSENT : sound ? 0 : UNSOUND;
            values[at + station.phasorAt(0)] = volts.re();
            values[at + station.phasorAt(0) + 1] = volts.im();
            values[at + station.frequencyAt()] =
                    Math.abs(frequency - station.nominal()) < 30 ? frequency : station.nominal();
        }
        return values;
    }
}
