package dev.tieline.estimator.internal.transport;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Loses and delays messages within one host, by a seeded draw. */
public final class LossyChannel<M> {
    private final double lost;
    private final double late;
    private final Random random;
    private List<M> underWay = List.of();

    public LossyChannel(double lost, double late, long seed) {
        if (!(lost >= 0 && lost <= 1 && late >= 0 && late <= 1)) {
            throw new IllegalArgumentException("the shares of lost and late messages must be from 0 to 1");
        }
        this.lost = lost;
        this.late = late;
        random = new Random(seed);
    }

    public synchronized List<M> exchange(List<M> outgoing) {
        Map<Boolean, List<M>> delayed = Stream.concat(
                        underWay.stream(), outgoing.stream().filter(message -> random.nextDouble() >= lost))
                .collect(Collectors.partitioningBy(message -> random.nextDouble() < late));
        underWay = delayed.getOrDefault(true, List.of());
        return delayed.getOrDefault(false, List.of());
    }
}
