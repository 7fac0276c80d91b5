package dev.tieline.io.internal.pgm;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.tieline.io.internal.text.JsonErrors;
import dev.tieline.io.internal.text.Limits;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads a dataset one scenario at a time, whether its components are objects or compact lists. One owner. */
final class PgmJson implements AutoCloseable {
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNestingDepth(Limits.NESTING)
                    .build())
            .build();

    final Header header;
    private final Source source;
    private final JsonParser json;
    private boolean ended;

    /**
     * What a file says beside its data.
     *
     * @param attributes by type, those of its compact lists
     * @param frequency in hertz, or NaN
     */
    record Header(String type, Map<String, List<String>> attributes, double frequency) {}

    private interface Reading<T> {
        T read() throws IOException;
    }

    /** Its members may stand in any order, so the data is passed over at first. */
    static Header header(Source source) {
        try (PgmJson file = new PgmJson(source, new Header("", Map.of(), Double.NaN))) {
            return file.guarded(file::readHeader);
        }
    }

    PgmJson(Source source, Header header) {
        this.source = source;
        this.header = header;
        try {
            json = FACTORY.createParser(source.text(source.bytes()));
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    private <T> T guarded(Reading<T> work) {
        try {
            return work.read();
        } catch (JsonProcessingException e) {
            throw JsonErrors.damaged(source, line(), e);
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    private Header readHeader() throws IOException {
        String type = "";
        double frequency = Double.NaN;
        boolean hasData = false;
        Map<String, List<String>> attributes = new HashMap<>();
        json.nextToken();
        expect(JsonToken.START_OBJECT);
        for (String name = member(); name != null; name = member()) {
            switch (name) {
                case "type" -> type = json.getText();
                case "system_frequency" -> frequency = number();
                case "data" -> hasData = true;
                case "attributes" -> readAttributes(attributes);
                default -> {}
            }
            json.skipChildren();
        }
        if (!hasData || type.isEmpty()) {
            throw source.error(
                    0, "the JSON has no \"type\" or no \"data\"", "Write it with power-grid-model's json_serialize");
        }
        return new Header(type, attributes, frequency);
    }

    private void readAttributes(Map<String, List<String>> into) throws IOException {
        expect(JsonToken.START_OBJECT);
        for (String type = member(); type != null; type = member()) {
            List<String> names = new ArrayList<>();
            for (expect(JsonToken.START_ARRAY); json.nextToken() != JsonToken.END_ARRAY; names.add(json.getText())) {
                expect(JsonToken.VALUE_STRING);
            }
            into.put(type, names);
        }
    }

    /** Moves to the value of an object's next member, and returns its name; null at the object's end. */
    private @Nullable String member() throws IOException {
        if (json.nextToken() != JsonToken.FIELD_NAME) {
            return null;
        }
        String name = json.currentName();
        json.nextToken();
        return name;
    }

    /** The next scenario's components, in the file's order; empty at the end. A dataset that is no batch has one. */
    Optional<List<Element>> next() {
        return guarded(() -> {
            if (json.currentToken() == null && !ended) {
                json.nextToken();
                for (String name = member(); name != null && !name.equals("data"); name = member()) {
                    json.skipChildren();
                }
                if (json.currentToken() != JsonToken.START_ARRAY) {
                    ended = true;
                    return Optional.of(scenario());
                }
            }
            ended = ended || json.nextToken() == JsonToken.END_ARRAY;
            return ended ? Optional.empty() : Optional.of(scenario());
        });
    }

    private List<Element> scenario() throws IOException {
        List<Element> elements = new ArrayList<>();
        expect(JsonToken.START_OBJECT);
        for (String type = member(); type != null; type = member()) {
            for (expect(JsonToken.START_ARRAY); json.nextToken() != JsonToken.END_ARRAY; ) {
                elements.add(element(type));
            }
        }
        return elements;
    }

    private Element element(String type) throws IOException {
        Element element = new Element(source, line(), type, new HashMap<>());
        if (json.currentToken() == JsonToken.START_ARRAY) {
            List<String> names = header.attributes.getOrDefault(type, List.of());
            int count = 0;
            for (; json.nextToken() != JsonToken.END_ARRAY && count < names.size(); count++) {
                value(names.get(count), element);
            }
            if (json.currentToken() != JsonToken.END_ARRAY || count < names.size()) {
                throw element.error(
                        "its values are not as many as the " + names.size() + " under \"attributes\"",
                        "Export the file again");
            }
            return element;
        }
        expect(JsonToken.START_OBJECT);
        for (String name = member(); name != null; name = member()) {
            value(name, element);
        }
        return element;
    }

    /** Users keep names and other things of their own beside the numbers. */
    private void value(String name, Element into) throws IOException {
        if (!PgmData.isKnown(name)) {
            json.skipChildren();
        } else if (json.currentToken() == JsonToken.START_ARRAY) {
            double[] phases = new double[3];
            for (int k = 0; k < phases.length; k++) {
                json.nextToken();
                phases[k] = number();
            }
            json.nextToken();
            expect(JsonToken.END_ARRAY);
            into.values().put(name, phases);
        } else if (!Double.isNaN(number())) {
            into.values().put(name, new double[] {number()});
        }
    }

    private double number() throws IOException {
        if (json.currentToken().isNumeric()) {
            return json.getDoubleValue();
        }
        return switch (json.getText()) {
            case "null", "nan" -> Double.NaN;
            case "inf", "+inf" -> Double.POSITIVE_INFINITY;
            case "-inf" -> Double.NEGATIVE_INFINITY;
            default ->
                throw source.error(
                        line(),
                        Source.quote(json.getText()) + " is no number",
                        "Give a number without quotes, null or \"inf\"");
        };
    }

    private void expect(JsonToken token) {
        if (json.currentToken() != token) {
            throw source.error(
                    line(),
                    "power-grid-model's JSON has " + Objects.requireNonNullElse(token.asString(), "a name") + " here",
                    "Write it with its json_serialize");
        }
    }

    private long line() {
        return json.currentTokenLocation().getLineNr();
    }

    @Override
    public void close() {
        guarded(() -> {
            json.close();
            return json;
        });
    }
}
