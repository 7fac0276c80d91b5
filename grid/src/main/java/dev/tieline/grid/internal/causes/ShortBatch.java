package dev.tieline.grid.internal.causes;

import dev.tieline.grid.Meter;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A batch too short to show what lasts, so that each bad reading is a symptom. They may be too many for a patch each. */
record ShortBatch(MeteredGrid grid, Window window) {
    /** So many places get a patch, the most crowded first; elsewhere the meters are named as they are. */
    static final int MOST_PATCHES = 16;

    /** By the share of the meters at a symptom's bus and beside it that are bad, less what chance gives. */
    List<Symptoms.Symptom> crowdedFirst(List<Symptoms.Symptom> symptoms) {
        double[] crowd = new double[grid.metersAt.length];
        symptoms.forEach(symptom -> crowd[grid.meters.get(symptom.meter()).bus()]++);
        double share = (double) symptoms.size() / grid.meters.size();
        Map<Symptoms.Symptom, Double> scores = new HashMap<>();
        for (Symptoms.Symptom symptom : symptoms) {
            int[] near = grid.around(grid.meters.get(symptom.meter()).bus());
            double expected = share
                    * Arrays.stream(near).map(bus -> grid.metersAt[bus].length).sum();
            scores.put(
                    symptom,
                    (Arrays.stream(near).mapToDouble(bus -> crowd[bus]).sum() - expected) / Math.sqrt(expected + 1));
        }
        return symptoms.stream()
                .sorted(Comparator.comparingDouble(symptom -> -scores.getOrDefault(symptom, 0.0)))
                .toList();
    }

    /** By the estimate's own residuals, which do not say whether a meter is scaled or stuck. None is corrected. */
    void nameAsTheyAre(Collection<Symptoms.Symptom> symptoms, double threshold, Tracks tracks) {
        Map<Integer, Track> named = new HashMap<>();
        for (Symptoms.Symptom symptom : symptoms.stream()
                .sorted(Comparator.comparingLong(Symptoms.Symptom::first))
                .toList()) {
            int number = symptom.meter();
            Meter meter = grid.meters.get(number);
            double reading = window.reading(symptom.first(), number);
            double sigmas = window.residuals(symptom.first())[number];
            Optional<Cause> cause =
                    MeterCauses.cause(meter, number, reading, reading - sigmas * meter.sigma(), meter.sigma(), 0);
            if (cause.isPresent() && symptom.height() * symptom.height() > threshold) {
                Track track = new Track(cause.get(), symptom.first(), sigmas, window);
                track.rivals = cause.get().kind() == Cause.Kind.METER_STUCK
                        ? List.of()
                        : List.of(new Cause(Cause.Kind.METER_STUCK, number, reading));
                Track earlier = named.get(number);
                if (earlier == null || !earlier.absorb(track)) {
                    tracks.add(track);
                    named.put(number, track);
                }
            }
        }
    }
}
