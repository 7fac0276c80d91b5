package dev.tieline.live.internal.c37;

import java.util.ArrayList;
import java.util.List;

/**
 * What a stream's data messages hold.
 *
 * @param timeBase the parts of a second in which they count
 */
public record Configuration(int timeBase, Rate rate, List<Station> stations) {
    /** Some stations in as few streams as CFG-2 allows, in order. */
    public static List<Configuration> spread(List<Station> stations, Rate rate) {
        List<Configuration> streams = new ArrayList<>();
        for (int from = 0, to = 0; from < stations.size(); from = to) {
            int room = ConfigurationWriter.ROOM;
            while (to < stations.size() && (room -= ConfigurationWriter.bytesOf(stations.get(to))) >= 0) {
                to++;
            }
            if (to == from) {
                throw new IllegalArgumentException(
                        "station " + stations.get(from).name()
                                + " has more channels than C37.118 allows one stream: share them among several stations");
            }
            streams.add(new Configuration(Message.MICROSECONDS, rate, List.copyOf(stations.subList(from, to))));
        }
        return streams;
    }
}
