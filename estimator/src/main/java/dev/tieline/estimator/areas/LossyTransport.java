package dev.tieline.estimator.areas;

import dev.tieline.estimator.Transport;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Loses and delays messages within one host, by a seeded draw. */
public final class LossyTransport implements Transport {
    private final double lost;
    private final double late;
    private final Random random;
    private List<Message> underWay = List.of();

    public LossyTransport(double lost, double late, long seed) {
        if (!(lost >= 0 && lost <= 1 && late >= 0 && late <= 1)) {
            throw new IllegalArgumentException("the shares of lost and late messages must be from 0 to 1");
        }
        this.lost = lost;
        this.late = late;
        random = new Random(seed);
    }

    @Override
    public synchronized List<Message> exchange(List<Message> outgoing) {
        Map<Boolean, List<Message>> delayed = Stream.concat(
                        underWay.stream(), outgoing.stream().filter(message -> random.nextDouble() >= lost))
                .collect(Collectors.partitioningBy(message -> random.nextDouble() < late));
        underWay = delayed.getOrDefault(true, List.of());
        return delayed.getOrDefault(false, List.of());
    }
}
