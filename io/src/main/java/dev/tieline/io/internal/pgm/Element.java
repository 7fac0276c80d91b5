package dev.tieline.io.internal.pgm;

import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * One component, or an update of one. Immutable.
 *
 * @param values by attribute, one number or one for each phase; what is null or left out is not among them
 */
record Element(Source source, long line, String type, Map<String, double[]> values) {
    /** NaN if it is not given. */
    double optional(String attribute) {
        double[] given = values.get(attribute);
        if (given != null && given.length != 1) {
            throw error(attribute + " must be one number");
        }
        return given == null ? Double.NaN : given[0];
    }

    double or(String attribute, double otherwise) {
        return Double.isNaN(optional(attribute)) ? otherwise : optional(attribute);
    }

    double number(String attribute) {
        if (!Double.isFinite(optional(attribute))) {
            throw error(attribute + " is missing, or not finite");
        }
        return optional(attribute);
    }

    double positive(String attribute) {
        if (!(number(attribute) > 0)) {
            throw error(attribute + " must be positive");
        }
        return number(attribute);
    }

    int whole(String attribute) {
        if (number(attribute) != (int) number(attribute)) {
            throw error(attribute + " must be a whole number");
        }
        return (int) number(attribute);
    }

    boolean isOn(String attribute) {
        return whole(attribute) != 0;
    }

    int id() {
        return whole("id");
    }

    boolean isAsymmetric() {
        return type.startsWith("asym_");
    }

    /** One value, or for an asymmetric component three; NaN where it is not given. */
    double[] phases(String attribute) {
        int count = isAsymmetric() ? 3 : 1;
        double[] given = values.getOrDefault(attribute, Doubles.filled(count, Double.NaN));
        if (given.length != count) {
            throw error(attribute + (count == 1 ? " must be one number" : " must have three phases"));
        }
        return given;
    }

    /** With an update's values in place of its own, phase by phase. */
    Element updated(Element update) {
        Map<String, double[]> merged = new HashMap<>(values);
        update.values.forEach((attribute, given) -> merged.merge(
                attribute,
                given,
                (old, next) -> old.length != next.length
                        ? next
                        : IntStream.range(0, next.length)
                                .mapToDouble(k -> Double.isNaN(next[k]) ? old[k] : next[k])
                                .toArray()));
        return new Element(update.source, update.line, type, merged);
    }

    InputException error(String cause) {
        return error(cause, "Correct it, as power-grid-model's validate_input_data says");
    }

    InputException error(String cause, String mend) {
        double[] id = values.getOrDefault("id", new double[0]);
        return source.error(line, type + (id.length == 1 ? " " + (long) id[0] : "") + ": " + cause, mend);
    }
}
