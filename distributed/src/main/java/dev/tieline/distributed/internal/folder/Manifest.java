package dev.tieline.distributed.internal.folder;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadFeature;
import dev.tieline.io.internal.text.Source;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The file {@code area.json}.
 *
 * @param areas where each area is reached, with this one
 * @param listen where this one listens, if that differs
 * @param frames the name of its file of frames, if it has one
 */
public record Manifest(
        String name,
        double baseMva,
        SortedMap<String, Address> areas,
        @Nullable Address listen,
        @Nullable String frames) {
    public static final String FILE = "area.json";

    /** The version of the folder's format. */
    private static final int FORMAT = 1;

    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    public Address listening() {
        return listen != null ? listen : address(name);
    }

    public Address address(String area) {
        return Objects.requireNonNull(areas.get(area));
    }

    void write(Path file) throws IOException {
        try (JsonGenerator out =
                JSON.createGenerator(Files.newBufferedWriter(file)).useDefaultPrettyPrinter()) {
            out.writeStartObject();
            out.writeNumberField("format", FORMAT);
            out.writeStringField("name", name);
            out.writeNumberField("base_mva", baseMva);
            if (frames != null) {
                out.writeStringField("frames", frames);
            }
            out.writeObjectFieldStart("areas");
            for (Map.Entry<String, Address> area : areas.entrySet()) {
                out.writeStringField(area.getKey(), area.getValue().toString());
            }
            out.writeEndObject();
            out.writeEndObject();
            out.writeRaw('\n');
        }
    }

    static Manifest read(Source source) {
        try (JsonParser parser = JSON.createParser(String.join("\n", source.lines()))) {
            return new Reading(source, parser).manifest();
        } catch (JsonProcessingException e) {
            throw source.error(
                    e.getLocation() == null ? 0 : e.getLocation().getLineNr(),
                    "this is not JSON (" + e.getOriginalMessage() + ")",
                    "Check its quotes, commas and braces");
        } catch (IOException e) {
            throw source.error(e);
        }
    }

    private record Reading(Source source, JsonParser parser) {
        Manifest manifest() throws IOException {
            SortedMap<String, Address> areas = new TreeMap<>();
            String name = "";
            String frames = null;
            Address listen = null;
            double baseMva = 0;
            boolean versioned = false;
            require(parser.nextToken() == JsonToken.START_OBJECT, "this is no JSON object", "Put its fields in braces");
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                String field = parser.currentName();
                parser.nextToken();
                switch (field) {
                    case "format" -> {
                        require(
                                text().equals(Integer.toString(FORMAT)),
                                "the folder has format " + Source.quote(text()) + ", and this version reads " + FORMAT,
                                "Use a newer Tieline");
                        versioned = true;
                    }
                    case "name" -> name = text();
                    case "base_mva" -> {
                        baseMva = parser.getValueAsDouble();
                        require(
                                baseMva > 0 && Double.isFinite(baseMva),
                                "base_mva is no positive number",
                                "Give the base power, such as 100");
                    }
                    case "frames" -> frames = text();
                    case "listen" -> listen = address();
                    case "areas" -> areas(areas);
                    default ->
                        require(
                                false,
                                "unknown field " + Source.quote(field),
                                "Use format, name, base_mva, areas, listen and frames");
                }
            }
            require(
                    versioned && baseMva > 0 && !name.isEmpty(),
                    "format, name or base_mva is missing",
                    "Give all three; the format is " + FORMAT);
            require(
                    areas.containsKey(name),
                    "areas lacks this area, " + Source.quote(name),
                    "List every area with its address");
            require(parser.nextToken() == null, "there is more after the closing brace", "Remove it");
            return new Manifest(name, baseMva, areas, listen, frames);
        }

        private void areas(Map<String, Address> areas) throws IOException {
            require(
                    parser.currentToken() == JsonToken.START_OBJECT,
                    "areas is no object",
                    "Write it as {\"north\": \"127.0.0.1:7401\"}");
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                String area = parser.currentName();
                parser.nextToken();
                Address address = address();
                require(
                        !area.isEmpty() && !areas.containsValue(address),
                        "an area has no name, or another's address",
                        "Give each its own");
                areas.put(area, address);
            }
        }

        private String text() throws IOException {
            require(
                    parser.currentToken().isScalarValue() && parser.currentToken() != JsonToken.VALUE_NULL,
                    parser.currentName() + " needs one value",
                    "Give a text or a number");
            return parser.getText();
        }

        private Address address() throws IOException {
            Optional<Address> address = Address.parse(text());
            require(
                    address.isPresent(),
                    Source.quote(text()) + " is no address",
                    "Write it as HOST:PORT, such as 127.0.0.1:7401");
            return address.orElseThrow();
        }

        private void require(boolean holds, String cause, String mend) {
            if (!holds) {
                throw source.error(parser.currentTokenLocation().getLineNr(), cause, mend);
            }
        }
    }
}
