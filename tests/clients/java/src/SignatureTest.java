import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.aliyun.oss.ClientBuilderConfiguration;
import com.aliyun.oss.HttpMethod;
import com.aliyun.oss.OSS;
import com.aliyun.oss.OSSException;
import com.aliyun.oss.common.comm.SignVersion;
import com.aliyun.oss.model.Bucket;
import com.aliyun.oss.model.GeneratePresignedUrlRequest;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each signature version, in headers and URLs, through each way of addressing the server. */
class SignatureTest extends OssTest {
    private HttpResponse<String> presigned(HttpMethod method, String key, String body) throws Exception {
        return sendPresigned(new GeneratePresignedUrlRequest(bucket, key, method), 60, body);
    }

    private void assertOddKeysAreStoredListedAndDeleted() throws IOException {
        for (String name : ODD_KEYS) {
            String key = "dir/" + name;
            store(key);
            assertEquals(key, read(key));
            // The V4 signer trims a parameter that it sends untrimmed, so such a prefix cannot be signed.
            assertEquals(List.of(key), keysOf(oss.listObjects(bucket, key.trim()).getObjectSummaries()));
            oss.deleteObject(bucket, key);
        }
        assertEquals(List.of(bucket), map(oss.listBuckets(bucket, null, 1).getBucketList(), Bucket::getName));
        oss.deleteBucket(bucket);
        assertFalse(oss.doesBucketExist(bucket));
    }

    @ParameterizedTest
    @CsvSource({"127.0.0.1, V1", "127.0.0.1, V2", "127.0.0.1, V4", "localhost, V1", "localhost, V2", "localhost, V4"})
    void headerSignaturesWorkOnALocalEndpoint(String host, SignVersion version) throws IOException {
        oss = connect("http://" + host + ":" + PORT, "localoss", "localoss-secret", settings(version));
        assertOddKeysAreStoredListedAndDeleted();
    }

    @ParameterizedTest
    @EnumSource(SignVersion.class)
    void headerSignaturesWorkThroughTheProxySettingWithAFixedEndpoint(SignVersion version) throws IOException {
        ClientBuilderConfiguration proxied = settings(version);
        proxied.setProxyHost("127.0.0.1");
        proxied.setProxyPort(PORT);
        oss = connect("http://oss-cn-hangzhou.aliyuncs.com", "localoss", "localoss-secret", proxied);
        assertOddKeysAreStoredListedAndDeleted();
    }

    @ParameterizedTest
    @EnumSource(SignVersion.class)
    void presignedUrlsStoreReadAndDeleteOddKeys(SignVersion version) throws Exception {
        oss = signingWith(version);
        for (String key : ODD_KEYS) {
            assertEquals(200, presigned(HttpMethod.PUT, key, key).statusCode(), key);
            assertEquals(key, presigned(HttpMethod.GET, key, "").body());
            assertEquals(204, presigned(HttpMethod.DELETE, key, "").statusCode(), key);
        }
        assertHolds();
    }

    @ParameterizedTest
    @EnumSource(SignVersion.class)
    void aWrongSecretDeletesNothingAndShowsWhatTheServerSigned(SignVersion version) {
        store("kept");
        OSS mistaken = connect(ENDPOINT, "localoss", "wrong", settings(version));
        OSSException refusal = assertRefused("SignatureDoesNotMatch", () -> mistaken.deleteObject(bucket, "kept"));
        assertTrue(refusal.getRawResponseError().contains("<StringToSign>"));
        assertEquals(24, refusal.getRequestId().length());
        assertHolds("kept");
    }

    @ParameterizedTest
    @EnumSource(names = {"V1", "V2"})
    void anExpiredUrlDeletesNothing(SignVersion version) throws Exception {
        store("kept");
        oss = signingWith(version);
        var request = new GeneratePresignedUrlRequest(bucket, "kept", HttpMethod.DELETE);
        assertEquals(403, sendPresigned(request, -60, "").statusCode());
        assertHolds("kept");
    }
}
