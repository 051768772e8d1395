import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.aliyun.oss.ClientBuilderConfiguration;
import com.aliyun.oss.HttpMethod;
import com.aliyun.oss.OSS;
import com.aliyun.oss.OSSClientBuilder;
import com.aliyun.oss.OSSException;
import com.aliyun.oss.common.auth.DefaultCredentialProvider;
import com.aliyun.oss.common.comm.SignVersion;
import com.aliyun.oss.model.CreateBucketRequest;
import com.aliyun.oss.model.GeneratePresignedUrlRequest;
import com.aliyun.oss.model.GetObjectRequest;
import com.aliyun.oss.model.ListObjectsRequest;
import com.aliyun.oss.model.OSSObject;
import com.aliyun.oss.model.OSSObjectSummary;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.function.Executable;

/** Gives each test a root client and a new bucket, with the helpers that all tests share. */
abstract class OssTest {
    static final int PORT =
            Integer.parseInt(Objects.requireNonNull(System.getenv("OSS_PORT"), "start these tests with ./run"));
    static final String ENDPOINT = "http://127.0.0.1:" + PORT;
    static final List<String> ODD_KEYS =
            List.of("three   spaces", " ", "a&lt;a", "äöü", "&#01;", "+.pdf", "中文.txt", "%7B", "~*");
    private static final HttpClient HTTP = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private final List<OSS> clients = new ArrayList<>();
    final String bucket = "java-" + UUID.randomUUID();
    /** The client behind the helpers. A test may replace it. */
    OSS oss = signingWith(SignVersion.V1);

    CreateBucketRequest bucketRequest() {
        return new CreateBucketRequest(bucket);
    }

    @BeforeEach
    void createBucket() {
        oss.createBucket(bucketRequest());
    }

    @AfterEach
    void closeClients() {
        clients.forEach(OSS::shutdown);
    }

    static ClientBuilderConfiguration settings(SignVersion version) {
        var settings = new ClientBuilderConfiguration();
        settings.setSignatureVersion(version);
        settings.setMaxErrorRetry(0);
        settings.setSocketTimeout(20_000);
        settings.setTracerEnabled(false);
        return settings;
    }

    final OSS connect(String endpoint, String key, String secret, ClientBuilderConfiguration settings) {
        OSS client = OSSClientBuilder.create()
                .endpoint(endpoint)
                .region("cn-hangzhou")
                .credentialsProvider(new DefaultCredentialProvider(key, secret))
                .clientConfiguration(settings)
                .build();
        clients.add(client);
        return client;
    }

    final OSS signingWith(SignVersion version) {
        return connect(ENDPOINT, "localoss", "localoss-secret", settings(version));
    }

    /** A client for one of the users in users.toml. */
    OSS user(String name) {
        return connect(ENDPOINT, name + "-key", name + "-secret", settings(SignVersion.V1));
    }

    static InputStream stream(String text) {
        return new ByteArrayInputStream(text.getBytes(UTF_8));
    }

    /** Stores each key with its own name as content. */
    void store(String... keys) {
        for (String key : keys) {
            oss.putObject(bucket, key, stream(key));
        }
    }

    String read(String key) throws IOException {
        return read(new GetObjectRequest(bucket, key));
    }

    String read(GetObjectRequest request) throws IOException {
        try (OSSObject object = oss.getObject(request)) {
            return new String(object.getObjectContent().readAllBytes(), UTF_8);
        }
    }

    static <T, R> List<R> map(List<T> items, Function<T, R> field) {
        return items.stream().map(field).collect(Collectors.toList());
    }

    static List<String> keysOf(List<OSSObjectSummary> objects) {
        return map(objects, OSSObjectSummary::getKey);
    }

    List<String> listed() {
        return keysOf(oss.listObjects(new ListObjectsRequest(bucket).withMaxKeys(1000)).getObjectSummaries());
    }

    void assertHolds(String... keys) {
        assertEquals(List.of(keys), listed());
    }

    /** The SDK's exception carries no status, so the error code stands for both. */
    static OSSException assertRefused(String code, Executable call) {
        OSSException refusal = assertThrows(OSSException.class, call);
        assertEquals(code, refusal.getErrorCode(), refusal::getMessage);
        return refusal;
    }

    /** Sends an unsigned or presigned request. */
    static HttpResponse<String> send(HttpMethod method, String url, String body) throws Exception {
        var request = HttpRequest.newBuilder(URI.create(url))
                .timeout(Duration.ofSeconds(20))
                .method(method.name(), HttpRequest.BodyPublishers.ofString(body));
        return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    /** Presigns a request and sends it. The constructor takes methods that the SDK's setter refuses. */
    HttpResponse<String> sendPresigned(GeneratePresignedUrlRequest request, int validSeconds, String body)
            throws Exception {
        request.setExpiration(Date.from(Instant.now().plusSeconds(validSeconds)));
        return send(request.getMethod(), oss.generatePresignedUrl(request).toString(), body);
    }
}
