package dev.tieline.live.internal.channels;

import dev.tieline.grid.Meter;
import dev.tieline.live.internal.c37.Configuration;
import dev.tieline.live.internal.c37.DataLayout;
import dev.tieline.live.internal.c37.Rate;
import dev.tieline.live.internal.c37.Station;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A measurement file's rows as streams, from which {@link Wiring} gives each frame back. One owner. */
public final class ReplayedStreams {
    public final List<DataLayout> layouts;
    private final List<ReplayedStation> stations;

    public ReplayedStreams(ChannelTable table, Rate rate, Consumer<String> warnings) {
        Map<String, ReplayedStation> byName = new LinkedHashMap<>();
        table.rows.forEach(row -> byName.computeIfAbsent(row.station(), name -> new ReplayedStation(table))
                .add(row));
        stations = List.copyOf(byName.values());
        List<Station> described = new ArrayList<>();
        // Rates divide the line frequency.
        int nominal = rate.dataRate() % 25 == 0 ? 50 : 60;
        byName.forEach((name, station) ->
                described.add(station.describe(name, VoltageStreams.idOf(described.size()), nominal)));
        layouts = Configuration.spread(described, rate).stream()
                .map(DataLayout::new)
                .toList();
        Bases.warnOfStandIns(
                table.network(), table.measurements.meters().stream().mapToInt(Meter::bus), warnings);
    }

    /** Each stream's values for the next frame. */
    public List<double[]> values(double[] frame) {
        Iterator<ReplayedStation> next = stations.iterator();
        List<double[]> streams = new ArrayList<>();
        for (DataLayout layout : layouts) {
            double[] values = new double[layout.valueCount()];
            List<Station> own = layout.configuration.stations();
            for (int k = 0; k < own.size(); k++) {
                next.next().fill(own.get(k), frame, values, layout.start(k));
            }
            streams.add(values);
        }
        return streams;
    }
}
