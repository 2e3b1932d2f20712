AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: shanhong, a warning hub for flood control. The same template runs on AWS and under `shanhong serve`.

Parameters:
  AdminTokenSha256:
    Type: String
    AllowedPattern: ^([0-9a-f]{64})?$
    Description: SHA-256, in hex, of the first admin token. Empty once admin keys of your own exist.
  WarningHours:
    Type: Number
    Default: 24
    MinValue: 1
    Description: A warning with no stated end expires this long after the last message that names it.
  PublicUrl:
    Type: String
    Default: ""
    AllowedPattern: ^(https?://\S+)?$
    Description: The address that links in feeds and messages begin with. Empty uses the request's own.
  SeasonStart:
    Type: String
    Default: 04-01
    AllowedPattern: ^(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])$
    Description: The month and day by which counties owe the year's base data.
  TileUrl:
    Type: String
    Default: ""
    Description: A map tile address with {z}, {x} and {y}. Empty draws boundaries only.
  TileCredit:
    Type: String
    Default: ""
    Description: The credit that the tile service asks for.
  CapSender:
    Type: String
    Default: shanhong
    AllowedPattern: ^[^\s,<&]{1,128}$
    Description: The sender of outgoing CAP, such as hub@example.cn. Changing it breaks the chains in force.
  CapSigningSecret:
    Type: String
    Default: ""
    Description: The name of a Secrets Manager secret with a PEM key and certificate. Empty leaves CAP unsigned.
  RobotRelays:
    Type: String
    Default: ""
    Description: Origins besides WeCom's and DingTalk's own that a group robot's webhook may have, with commas between.
  SmsProvider:
    Type: String
    Default: none
    AllowedValues: [none, sns, gateway]
    Description: How duty officers' texts are sent. The China regions have no SNS SMS.
  SmsGatewayUrl:
    Type: String
    Default: ""
    Description: The address of the SMS gateway.
  SmsGatewaySecret:
    Type: String
    Default: ""
    Description: The ARN of a Secrets Manager secret that holds the SMS gateway's token.
  LogDays:
    Type: Number
    Default: 365
    AllowedValues: [30, 90, 180, 365, 731, 1827]
    Description: How long the functions' logs are kept.
  AlarmEmail:
    Type: String
    Default: ""
    Description: An address that hears the alarms. More can subscribe to the AlarmsTopicArn output.
  BackupDays:
    Type: Number
    Default: 400
    MinValue: 0
    Description: How long the tables' daily backups are kept. 0 makes none.
  Firewall:
    Type: String
    Default: "on"
    AllowedValues: ["on", "off"]
    Description: Whether WAF limits each key and each address. Without it, only routes are throttled.
  RequestsPerKey:
    Type: Number
    Default: 3000
    MinValue: 10
    Description: Requests a minute that the firewall allows one key.
  RequestsPerAddress:
    Type: Number
    Default: 6000
    MinValue: 10
    Description: Requests a minute that the firewall allows one address. A whole office may share one.
  ApiConcurrency:
    Type: Number
    Default: 300
    MinValue: 0
    Description: The most pages, queries and feeds served at once, which leaves the rest to reports. 0 sets no cap.
  WarmIngest:
    Type: Number
    Default: 0
    MinValue: 0
    Description: Provisioned concurrency of the ingest function. It is billed by the hour.
  WarmWrites:
    Type: Number
    Default: 0
    MinValue: 0
    Description: Write units a second that the Records table takes at once. 0 leaves DynamoDB's 4,000.
  LocalUrl:
    Type: String
    Default: ""
    Description: Set by `shanhong serve`, whose emulator has no TLS, WAF, AWS Backup or metrics. Leave it empty.

Rules:
  NoSnsSmsInChina:
    RuleCondition: {Fn::Contains: [[cn-north-1, cn-northwest-1], !Ref AWS::Region]}
    Assertions:
      - Assert: !Not [!Equals [!Ref SmsProvider, sns]]
        AssertDescription: The China regions have no SNS SMS. Set SmsProvider to gateway or none.

Conditions:
  OnAws: !Equals [!Ref LocalUrl, ""]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]
  HasBackups: !And [!Condition OnAws, !Not [!Equals [!Ref BackupDays, "0"]]]
  HasFirewall: !And [!Condition OnAws, !Equals [!Ref Firewall, "on"]]
  CapsApi: !Not [!Equals [!Ref ApiConcurrency, "0"]]
  KeepsIngestWarm: !Not [!Equals [!Ref WarmIngest, "0"]]
  WarmsRecords: !Not [!Equals [!Ref WarmWrites, "0"]]
  SignsCap: !Not [!Equals [!Ref CapSigningSecret, ""]]
  SmsBySns: !Equals [!Ref SmsProvider, sns]
  HasSmsSecret: !Not [!Equals [!Ref SmsGatewaySecret, ""]]

Globals:
  Function:
    Runtime: python3.12
    Architectures: [arm64]
    Handler: handler.handler
    MemorySize: 1024
    Timeout: 29
    Layers: [!Ref CoreLayer]
    # One group for all, so that one search follows a message from its receipt to SNS.
    LoggingConfig: {LogGroup: !Ref FunctionLogs}
    Environment:
      Variables:
        SHANHONG_MESSAGES_TABLE: !Ref MessagesTable
        SHANHONG_RECORDS_TABLE: !Ref RecordsTable
        SHANHONG_OFFICE_TABLE: !Ref OfficeTable
        SHANHONG_ARCHIVE_BUCKET: !Sub ${AWS::StackName}-archive-${AWS::AccountId}-${AWS::Region}
        SHANHONG_FILES_BUCKET: !Sub ${AWS::StackName}-files-${AWS::AccountId}-${AWS::Region}
        SHANHONG_TOPIC_ARN: !Ref WarningsTopic
        SHANHONG_DEAD_LETTER_PREFIX: !Sub ${AWS::StackName}-undelivered-
        SHANHONG_WARNING_HOURS: !Ref WarningHours
        SHANHONG_PUBLIC_URL: !Ref PublicUrl
        SHANHONG_ADMIN_TOKEN_SHA256: !Ref AdminTokenSha256
        SHANHONG_SMS_PROVIDER: !Ref SmsProvider
        SHANHONG_SMS_GATEWAY_URL: !Ref SmsGatewayUrl
        SHANHONG_SMS_GATEWAY_SECRET: !Ref SmsGatewaySecret
        POWERTOOLS_SERVICE_NAME: shanhong
        POWERTOOLS_METRICS_NAMESPACE: !Ref AWS::StackName

Resources:
  # ---------------------------------------------------------------- The gateway

  Api:
    Type: AWS::Serverless::Api
    Properties:
      Name: !Ref AWS::StackName
      StageName: live
      OpenApiVersion: 3.0.1  # Without it SAM adds a second, unthrottled stage named Stage.
      EndpointConfiguration: {Type: REGIONAL}
      # Otherwise text/xml is decoded as UTF-8, which destroys GBK.
      BinaryMediaTypes: ["*/*"]
      # Each route has its own allowance, so pollers cannot use up the senders'. The reports' burst takes
      # every county at once.
      MethodSettings:
        - {ResourcePath: /*, HttpMethod: "*", ThrottlingRateLimit: 500, ThrottlingBurstLimit: 1000}
        - {ResourcePath: /~1v1~1reports, HttpMethod: POST, ThrottlingRateLimit: 1000, ThrottlingBurstLimit: 2500}
        - {ResourcePath: "/~1feeds~1{proxy+}", HttpMethod: GET, ThrottlingRateLimit: 300, ThrottlingBurstLimit: 500}
      # Each detail is in Chinese and English, escaped because CloudFormation may not keep text beyond ASCII.
      GatewayResponses:
        DEFAULT_4XX:
          ResponseParameters: {Headers: {Content-Type: "'application/problem+json'"}}
          ResponseTemplates:
            application/json: >-
              {"type": "about:blank", "title": "Refused by the gateway",
              "detail": $context.error.messageString}
        DEFAULT_5XX:
          ResponseParameters: {Headers: {Content-Type: "'application/problem+json'"}}
          ResponseTemplates:
            application/json: >-
              {"type": "about:blank", "title": "The hub failed",
              "detail": "\u5185\u90e8\u9519\u8bef\uff0c\u8bf7\u7a0d\u540e\u91cd\u53d1\u3002
              The hub failed: send again later."}
        THROTTLED:
          ResponseParameters: {Headers: {Content-Type: "'application/problem+json'"}}
          ResponseTemplates:
            application/json: >-
              {"type": "about:blank", "title": "Too Many Requests", "status": 429,
              "detail": "\u8bf7\u6c42\u8fc7\u591a\uff0c\u8bf7\u7a0d\u540e\u91cd\u53d1\u3002
              Too many requests: send again later."}
        REQUEST_TOO_LARGE:
          ResponseParameters: {Headers: {Content-Type: "'application/problem+json'"}}
          ResponseTemplates:
            application/json: >-
              {"type": "about:blank", "title": "Content Too Large", "status": 413,
              "detail": "\u8bf7\u6c42\u8d85\u8fc7 4 MB\uff0c\u8bf7\u62c6\u5206\u540e\u91cd\u53d1\u3002
              The request is over 4 MB: send it in parts."}

  # Rate rules only: managed rules take XML bodies for attacks. Sampling is off, for samples would show tokens.
  WebAcl:
    Type: AWS::WAFv2::WebACL
    Condition: HasFirewall
    Properties:
      Scope: REGIONAL
      DefaultAction: {Allow: {}}
      VisibilityConfig: {MetricName: All, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}
      CustomResponseBodies:
        TooMany:
          ContentType: APPLICATION_JSON
          Content: >-
            {"type": "about:blank", "title": "Too Many Requests", "status": 429,
            "detail": "\u8bf7\u6c42\u8fc7\u591a\uff0c\u8bf7\u4e00\u5206\u949f\u540e\u91cd\u53d1\u3002
            Too many requests: send again in a minute."}
      Rules:
        - Name: EachKey
          Priority: 0
          Statement:
            RateBasedStatement:
              EvaluationWindowSec: 60
              Limit: !Ref RequestsPerKey
              AggregateKeyType: CUSTOM_KEYS
              CustomKeys: [Header: {Name: authorization, TextTransformations: [{Priority: 0, Type: NONE}]}]
          Action:
            Block:
              CustomResponse:
                ResponseCode: 429
                CustomResponseBodyKey: TooMany
                ResponseHeaders: [{Name: Retry-After, Value: "60"}]
          VisibilityConfig: {MetricName: EachKey, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}
        - Name: EachAddress
          Priority: 1
          Statement:
            RateBasedStatement:
              EvaluationWindowSec: 60
              Limit: !Ref RequestsPerAddress
              AggregateKeyType: IP
          Action:
            Block:
              CustomResponse:
                ResponseCode: 429
                CustomResponseBodyKey: TooMany
                ResponseHeaders: [{Name: Retry-After, Value: "60"}]
          VisibilityConfig: {MetricName: EachAddress, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}

  WebAclAssociation:
    Type: AWS::WAFv2::WebACLAssociation
    Condition: HasFirewall
    Properties:
      WebACLArn: !GetAtt WebAcl.Arn
      ResourceArn: !Sub
        - arn:${AWS::Partition}:apigateway:${AWS::Region}::/restapis/${Api}/stages/${Stage}
        - Stage: !Ref Api.Stage

  # ---------------------------------------------------------------- The functions

  CoreLayer:
    Type: AWS::Serverless::LayerVersion
    Properties:
      Description: The shanhong package and its libraries
      ContentUri: layers/core/
      CompatibleRuntimes: [python3.12]
      CompatibleArchitectures: [arm64]
      RetentionPolicy: Delete
      PublishLambdaVersion: true  # Or the ingest function's alias would keep the old layer.
    Metadata:
      BuildMethod: makefile
      BuildArchitecture: arm64
      ContextPath: .
      WorkingDirectory: .

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      RetentionInDays: !Ref LogDays

  IngestFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Checks, archives and acknowledges what senders post
      CodeUri: functions/ingest/
      # Provisioned concurrency needs an alias. SAM does not see a parameter change, so the description names
      # them: otherwise the alias would stay on a version that takes the old admin token.
      AutoPublishAlias: live
      AutoPublishAliasAllProperties: true
      VersionDescription: !Sub ${AdminTokenSha256} ${WarningHours} ${PublicUrl}
      ProvisionedConcurrencyConfig:
        !If [KeepsIngestWarm, {ProvisionedConcurrentExecutions: !Ref WarmIngest}, !Ref AWS::NoValue]
      Policies:
        - Statement:
            - {Effect: Allow, Action: dynamodb:GetItem, Resource: !GetAtt OfficeTable.Arn}
            - {Effect: Allow, Action: s3:PutObject, Resource: !Sub "${ArchiveBucket.Arn}/*"}
            - {Effect: Allow, Action: dynamodb:UpdateItem, Resource: !GetAtt MessagesTable.Arn}
        - !Ref ReadRecords  # Telemetry may name its stations and give no codes.
      Events:
        Reports: {Type: Api, Properties: {RestApiId: !Ref Api, Path: /v1/reports, Method: post}}
        Alerts: {Type: Api, Properties: {RestApiId: !Ref Api, Path: /v1/alerts, Method: post}}
        Telemetry: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/v1/telemetry/{table}", Method: post}}

  ApiFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: The API, the feeds and the pages
      CodeUri: functions/api/
      MemorySize: 1769  # One whole core.
      ReservedConcurrentExecutions: !If [CapsApi, !Ref ApiConcurrency, !Ref AWS::NoValue]
      Environment:
        Variables:
          SHANHONG_CAP_SENDER: !Ref CapSender
          SHANHONG_CAP_SIGNING_SECRET: !Ref CapSigningSecret
          SHANHONG_ROBOT_RELAYS: !Ref RobotRelays
          SHANHONG_SEASON_START: !Ref SeasonStart
          SHANHONG_TILE_URL: !Ref TileUrl
          SHANHONG_TILE_CREDIT: !Ref TileCredit
      Policies:
        - !Ref UseMessages
        - !Ref UseRecords
        - !Ref UseOffice
        - !Ref ReadArchive
        - !Ref UseFiles
        - !Ref PublishWarnings
        - !Ref ManageSubscriptions
        - !If [SmsBySns, !Ref SendSms, !Ref AWS::NoValue]
        - !If [HasSmsSecret, !Ref ReadSmsSecret, !Ref AWS::NoValue]
        - Statement:
            - {Effect: Allow, Action: s3:PutObject, Resource: !Sub "${ArchiveBucket.Arn}/*"}
        - !If
          - SignsCap
          - Statement:
              - Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: !Sub arn:${AWS::Partition}:secretsmanager:${AWS::Region}:${AWS::AccountId}:secret:${CapSigningSecret}-??????
          - !Ref AWS::NoValue
      # Each method is listed, because the emulator does not route ANY.
      Events:
        RootGet: {Type: Api, Properties: {RestApiId: !Ref Api, Path: /, Method: get}}
        RootHead: {Type: Api, Properties: {RestApiId: !Ref Api, Path: /, Method: head}}
        FeedsGet: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/feeds/{proxy+}", Method: get}}
        Get: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: get}}
        Head: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: head}}
        Post: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: post}}
        Put: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: put}}
        Patch: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: patch}}
        Delete: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: delete}}
        Options: {Type: Api, Properties: {RestApiId: !Ref Api, Path: "/{proxy+}", Method: options}}

  ProjectFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Turns logged messages into warnings, readings and reports
      CodeUri: functions/project/
      Timeout: 120
      Policies: [!Ref UseMessages, !Ref UseRecords, !Ref ReadOffice, !Ref ReadArchive, !Ref UseFiles]
      Events:
        Stream:
          Type: DynamoDB
          Properties:
            Stream: !GetAtt MessagesTable.StreamArn
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"]}'
            StartingPosition: TRIM_HORIZON
            BatchSize: 10
            ParallelizationFactor: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            BisectBatchOnFunctionError: true
            MaximumRetryAttempts: 3
            DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt FailureQueue.Arn}}

  # A stream takes two readers a shard. These two are the Records table's.
  AnnounceFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Publishes each change of a warning to SNS
      CodeUri: functions/announce/
      Timeout: 60
      Policies: [!Ref UseRecords, !Ref ReadOffice, !Ref PublishWarnings]
      Events:
        Stream:
          Type: DynamoDB
          Properties:
            Stream: !GetAtt RecordsTable.StreamArn
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"pk": {"S": [{"prefix": "event#"}]}}}}'
            StartingPosition: TRIM_HORIZON
            BatchSize: 50
            ParallelizationFactor: 4
            FunctionResponseTypes: [ReportBatchItemFailures]
            BisectBatchOnFunctionError: true
            MaximumRetryAttempts: 3
            DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt FailureQueue.Arn}}

  AggregateFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Recounts a county and rolls its totals up
      CodeUri: functions/aggregate/
      Timeout: 120
      Policies: [!Ref UseRecords, !Ref UseMessages]
      Events:
        Stream:
          Type: DynamoDB
          Properties:
            Stream: !GetAtt RecordsTable.StreamArn
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"], "dynamodb": {"Keys": {"pk": {"S": [{"prefix": "recount#"}]}}}}'
            StartingPosition: TRIM_HORIZON
            BatchSize: 50
            ParallelizationFactor: 4
            FunctionResponseTypes: [ReportBatchItemFailures]
            BisectBatchOnFunctionError: true
            MaximumRetryAttempts: 3
            DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt FailureQueue.Arn}}

  SweepFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Finishes what a stream dropped, and announces expiries
      CodeUri: functions/sweep/
      Timeout: 120
      Policies:
        - !Ref UseMessages
        - !Ref UseRecords
        - !Ref ReadOffice
        - !Ref ReadArchive
        - !Ref UseFiles
        - !Ref PublishWarnings
      EventInvokeConfig: {MaximumRetryAttempts: 0}  # The next minute's run is the retry.
      Events:
        EveryMinute: {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

  WatchFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Checks readings against thresholds, and counts silent counties
      CodeUri: functions/watch/
      Timeout: 120
      Policies: [!Ref UseRecords, !Ref ReadMessages, !Ref ReadOffice, !Ref ReadFiles]
      EventInvokeConfig: {MaximumRetryAttempts: 0}
      Events:
        EveryMinute: {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

  DutyFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Sends scheduled texts and reminders, and escalates unacknowledged red warnings
      CodeUri: functions/duty/
      MemorySize: 1769  # One whole core: a national storm is thousands of calls in one run.
      Timeout: 55
      Policies:
        - !Ref UseOffice
        - !Ref ReadRecords
        - !If [SmsBySns, !Ref SendSms, !Ref AWS::NoValue]
        - !If [HasSmsSecret, !Ref ReadSmsSecret, !Ref AWS::NoValue]
      EventInvokeConfig: {MaximumRetryAttempts: 0}
      Events:
        EveryMinute: {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

  ImporterFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Imports uploaded workbooks and map layers
      CodeUri: functions/importer/
      Timeout: 300
      Policies: [!Ref UseRecords, !Ref UseFiles]
      Events:
        Uploaded:
          Type: S3
          Properties:
            Bucket: !Ref FilesBucket
            Events: s3:ObjectCreated:*
            Filter: {S3Key: {Rules: [{Name: prefix, Value: imports/}]}}
        Unfinished: {Type: Schedule, Properties: {Schedule: rate(5 minutes)}}

  CascadeFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Forwards county reports to upper hubs
      CodeUri: functions/cascade/
      MemorySize: 512
      Timeout: 120
      Policies: [!Ref ReadMessages, !Ref ReadArchive, !Ref UseOffice]
      Events:
        Stream:
          Type: DynamoDB
          Properties:
            Stream: !GetAtt MessagesTable.StreamArn
            FilterCriteria:
              Filters:
                - Pattern: '{"eventName": ["INSERT"]}'
            StartingPosition: TRIM_HORIZON
            BatchSize: 10
            ParallelizationFactor: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            BisectBatchOnFunctionError: true
            MaximumRetryAttempts: 3
            DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt FailureQueue.Arn}}

  RobotsFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Posts warnings to WeCom and DingTalk groups
      CodeUri: functions/robots/
      MemorySize: 512
      Timeout: 120
      Policies: [!Ref UseOffice, !Ref ReadRecords]
      EventInvokeConfig:
        DestinationConfig: {OnFailure: {Type: SQS, Destination: !GetAtt FailureQueue.Arn}}
      Events:
        Announced:
          Type: SNS
          Properties:
            Topic: !Ref WarningsTopic
            # Tests and resends name the one subscription that they are for.
            FilterPolicy: {status: [actual], to: [exists: false]}

  DeliverFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Retries upper hubs and robots, gathers dead letters, and finishes approved publications
      CodeUri: functions/deliver/
      MemorySize: 512
      Timeout: 120
      Policies:
        - !Ref UseMessages
        - !Ref ReadRecords
        - !Ref UseOffice
        - !Ref ReadArchive
        - !Ref ManageSubscriptions
        - Statement:
            - {Effect: Allow, Action: s3:PutObject, Resource: !Sub "${ArchiveBucket.Arn}/*"}
      EventInvokeConfig: {MaximumRetryAttempts: 0}
      Events:
        EveryMinute: {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

  CanaryFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Sends a test report through the gateway and waits for it to come out of SNS
      CodeUri: functions/canary/
      MemorySize: 256
      Timeout: 90
      Environment:
        Variables:
          SHANHONG_CANARY_URL:
            !If [OnAws, !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live", !Ref LocalUrl]
          SHANHONG_CANARY_QUEUE_URL: !Ref CanaryQueue
      Policies:
        - Statement:
            - Effect: Allow
              Action: [dynamodb:PutItem, dynamodb:DeleteItem]
              Resource: !GetAtt OfficeTable.Arn
              Condition: {ForAllValues:StringEquals: {dynamodb:LeadingKeys: ["key#0000000000000000"]}}
            - {Effect: Allow, Action: [sqs:ReceiveMessage, sqs:DeleteMessage], Resource: !GetAtt CanaryQueue.Arn}
      EventInvokeConfig: {MaximumRetryAttempts: 0}
      Events:
        EveryFiveMinutes: {Type: Schedule, Properties: {Schedule: rate(5 minutes)}}

  # ---------------------------------------------------------------- The data

  # The log of everything that was posted.
  MessagesTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: place_pk, AttributeType: S}
        - {AttributeName: province_pk, AttributeType: S}
        - {AttributeName: at, AttributeType: S}
        - {AttributeName: due_pk, AttributeType: S}
        - {AttributeName: due_at, AttributeType: S}
      KeySchema: [{AttributeName: pk, KeyType: HASH}, {AttributeName: sk, KeyType: RANGE}]
      GlobalSecondaryIndexes:
        - IndexName: by_place
          KeySchema: [{AttributeName: place_pk, KeyType: HASH}, {AttributeName: at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: by_province
          KeySchema: [{AttributeName: province_pk, KeyType: HASH}, {AttributeName: at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: by_due
          KeySchema: [{AttributeName: due_pk, KeyType: HASH}, {AttributeName: due_at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      SSESpecification: {SSEEnabled: true}
      StreamSpecification: {StreamViewType: KEYS_ONLY}

  # All that is derived from messages and imports.
  RecordsTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: place_pk, AttributeType: S}
        - {AttributeName: province_pk, AttributeType: S}
        - {AttributeName: at, AttributeType: S}
        - {AttributeName: due_pk, AttributeType: S}
        - {AttributeName: due_at, AttributeType: S}
      KeySchema: [{AttributeName: pk, KeyType: HASH}, {AttributeName: sk, KeyType: RANGE}]
      GlobalSecondaryIndexes:
        - IndexName: by_place
          KeySchema: [{AttributeName: place_pk, KeyType: HASH}, {AttributeName: at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
          WarmThroughput: !If [WarmsRecords, {WriteUnitsPerSecond: !Ref WarmWrites}, !Ref AWS::NoValue]
        - IndexName: by_province
          KeySchema: [{AttributeName: province_pk, KeyType: HASH}, {AttributeName: at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
          WarmThroughput: !If [WarmsRecords, {WriteUnitsPerSecond: !Ref WarmWrites}, !Ref AWS::NoValue]
        - IndexName: by_due
          KeySchema: [{AttributeName: due_pk, KeyType: HASH}, {AttributeName: due_at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
          WarmThroughput: !If [WarmsRecords, {WriteUnitsPerSecond: !Ref WarmWrites}, !Ref AWS::NoValue]
      WarmThroughput: !If [WarmsRecords, {WriteUnitsPerSecond: !Ref WarmWrites}, !Ref AWS::NoValue]
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      SSESpecification: {SSEEnabled: true}
      StreamSpecification: {StreamViewType: KEYS_ONLY}

  # What the office enters itself: keys, users, subscriptions, drafts, duty data.
  OfficeTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
        - {AttributeName: place_pk, AttributeType: S}
        - {AttributeName: province_pk, AttributeType: S}
        - {AttributeName: at, AttributeType: S}
        - {AttributeName: due_pk, AttributeType: S}
        - {AttributeName: due_at, AttributeType: S}
      KeySchema: [{AttributeName: pk, KeyType: HASH}, {AttributeName: sk, KeyType: RANGE}]
      GlobalSecondaryIndexes:
        - IndexName: by_place
          KeySchema: [{AttributeName: place_pk, KeyType: HASH}, {AttributeName: at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: by_province
          KeySchema: [{AttributeName: province_pk, KeyType: HASH}, {AttributeName: at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
        - IndexName: by_due
          KeySchema: [{AttributeName: due_pk, KeyType: HASH}, {AttributeName: due_at, KeyType: RANGE}]
          Projection: {ProjectionType: KEYS_ONLY}
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      SSESpecification: {SSEEnabled: true}

  # Messages, byte for byte as they were sent. No function may delete from it.
  ArchiveBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketName: !Sub ${AWS::StackName}-archive-${AWS::AccountId}-${AWS::Region}
      VersioningConfiguration: {Status: Enabled}
      BucketEncryption:
        ServerSideEncryptionConfiguration: [ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}]
      PublicAccessBlockConfiguration:
        {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}

  ArchiveBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: OnAws
    Properties:
      Bucket: !Ref ArchiveBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt ArchiveBucket.Arn, !Sub "${ArchiveBucket.Arn}/*"]
            Condition: {Bool: {aws:SecureTransport: "false"}}

  # Uploads, attachments and generated documents.
  FilesBucket:
    Type: AWS::S3::Bucket
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketName: !Sub ${AWS::StackName}-files-${AWS::AccountId}-${AWS::Region}
      VersioningConfiguration: {Status: Enabled}
      BucketEncryption:
        ServerSideEncryptionConfiguration: [ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}]
      PublicAccessBlockConfiguration:
        {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}
      LifecycleConfiguration:
        Rules:
          - Id: temporary
            Status: Enabled
            Prefix: tmp/
            ExpirationInDays: 1
            NoncurrentVersionExpiration: {NoncurrentDays: 1}
          - Id: uploads
            Status: Enabled
            Prefix: uploads/
            ExpirationInDays: 1
            NoncurrentVersionExpiration: {NoncurrentDays: 1}
          - Id: replaced
            Status: Enabled
            NoncurrentVersionExpiration: {NoncurrentDays: 90}
            AbortIncompleteMultipartUpload: {DaysAfterInitiation: 1}
      # Browsers upload large files straight here. The presigned address is the permission, not the origin.
      CorsConfiguration:
        CorsRules:
          - {AllowedMethods: [GET, PUT], AllowedOrigins: ["*"], AllowedHeaders: ["*"], MaxAge: 3600}

  FilesBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Condition: OnAws
    Properties:
      Bucket: !Ref FilesBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Deny
            Principal: "*"
            Action: s3:*
            Resource: [!GetAtt FilesBucket.Arn, !Sub "${FilesBucket.Arn}/*"]
            Condition: {Bool: {aws:SecureTransport: "false"}}

  # Point-in-time recovery reaches back 35 days. These outlast a flood season, and the tables themselves.
  BackupVault:
    Type: AWS::Backup::BackupVault
    Condition: HasBackups
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BackupVaultName: !Ref AWS::StackName

  BackupPlan:
    Type: AWS::Backup::BackupPlan
    Condition: HasBackups
    Properties:
      BackupPlan:
        BackupPlanName: !Ref AWS::StackName
        BackupPlanRule:
          - RuleName: daily
            TargetBackupVault: !Ref BackupVault
            ScheduleExpression: cron(0 2 * * ? *)  # 10:00 in Beijing, when someone is there if it fails.
            Lifecycle: {DeleteAfterDays: !Ref BackupDays}

  BackupSelection:
    Type: AWS::Backup::BackupSelection
    Condition: HasBackups
    Properties:
      BackupPlanId: !Ref BackupPlan
      BackupSelection:
        SelectionName: tables
        IamRoleArn: !GetAtt BackupRole.Arn
        Resources: [!GetAtt MessagesTable.Arn, !GetAtt RecordsTable.Arn, !GetAtt OfficeTable.Arn]

  BackupRole:
    Type: AWS::IAM::Role
    Condition: HasBackups
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: backup.amazonaws.com}, Action: sts:AssumeRole}]
      ManagedPolicyArns:
        - !Sub arn:${AWS::Partition}:iam::aws:policy/service-role/AWSBackupServiceRolePolicyForBackup

  # ---------------------------------------------------------------- Messaging

  WarningsTopic:
    Type: AWS::SNS::Topic
    Properties:
      KmsMasterKeyId: alias/aws/sns

  CanaryQueue:
    Type: AWS::SQS::Queue
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 600

  CanaryQueuePolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref CanaryQueue]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: sns.amazonaws.com}
            Action: sqs:SendMessage
            Resource: !GetAtt CanaryQueue.Arn
            Condition: {ArnEquals: {aws:SourceArn: !Ref WarningsTopic}}

  CanarySubscription:
    Type: AWS::SNS::Subscription
    Properties:
      TopicArn: !Ref WarningsTopic
      Protocol: sqs
      Endpoint: !GetAtt CanaryQueue.Arn
      RawMessageDelivery: true
      FilterPolicy: {status: [test], regions: ["in:909090"]}

  # Pointers to the events a function gave up on. The sweep redoes the work from our own data.
  FailureQueue:
    Type: AWS::SQS::Queue
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  # ---------------------------------------------------------------- Permissions. None allows a Scan.

  ReadMessages:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query, dynamodb:ConditionCheckItem]
            Resource: [!GetAtt MessagesTable.Arn, !Sub "${MessagesTable.Arn}/index/*"]

  UseMessages:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - dynamodb:GetItem
              - dynamodb:BatchGetItem
              - dynamodb:Query
              - dynamodb:ConditionCheckItem
              - dynamodb:PutItem
              - dynamodb:UpdateItem
            Resource: [!GetAtt MessagesTable.Arn, !Sub "${MessagesTable.Arn}/index/*"]

  ReadRecords:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query, dynamodb:ConditionCheckItem]
            Resource: [!GetAtt RecordsTable.Arn, !Sub "${RecordsTable.Arn}/index/*"]

  UseRecords:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - dynamodb:GetItem
              - dynamodb:BatchGetItem
              - dynamodb:Query
              - dynamodb:ConditionCheckItem
              - dynamodb:PutItem
              - dynamodb:UpdateItem
              - dynamodb:DeleteItem
              - dynamodb:BatchWriteItem
            Resource: [!GetAtt RecordsTable.Arn, !Sub "${RecordsTable.Arn}/index/*"]

  ReadOffice:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [dynamodb:GetItem, dynamodb:BatchGetItem, dynamodb:Query, dynamodb:ConditionCheckItem]
            Resource: [!GetAtt OfficeTable.Arn, !Sub "${OfficeTable.Arn}/index/*"]

  UseOffice:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - dynamodb:GetItem
              - dynamodb:BatchGetItem
              - dynamodb:Query
              - dynamodb:ConditionCheckItem
              - dynamodb:PutItem
              - dynamodb:UpdateItem
              - dynamodb:DeleteItem
              - dynamodb:BatchWriteItem
            Resource: [!GetAtt OfficeTable.Arn, !Sub "${OfficeTable.Arn}/index/*"]

  # Without ListBucket, S3 answers 403 for a key that is merely absent.
  ReadArchive:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [s3:GetObject, s3:ListBucket]
            Resource: [!GetAtt ArchiveBucket.Arn, !Sub "${ArchiveBucket.Arn}/*"]

  # The bucket is named, not referred to: it refers to the function that its uploads trigger.
  UseFiles:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:ListBucket]
            Resource:
              - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-files-${AWS::AccountId}-${AWS::Region}
              - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-files-${AWS::AccountId}-${AWS::Region}/*

  ReadFiles:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [s3:GetObject, s3:ListBucket]
            Resource:
              - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-files-${AWS::AccountId}-${AWS::Region}
              - !Sub arn:${AWS::Partition}:s3:::${AWS::StackName}-files-${AWS::AccountId}-${AWS::Region}/*

  PublishWarnings:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: sns:Publish
            Resource: !Ref WarningsTopic

  ManageSubscriptions:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - sns:Subscribe
              - sns:Unsubscribe
              - sns:GetSubscriptionAttributes
              - sns:SetSubscriptionAttributes
              - sns:ListSubscriptionsByTopic
            Resource: [!Ref WarningsTopic, !Sub "${WarningsTopic}:*"]
          # Each subscription has a dead-letter queue of its own: a raw dead letter does not say whose it is.
          - Effect: Allow
            Action:
              - sqs:CreateQueue
              - sqs:DeleteQueue
              - sqs:GetQueueUrl
              - sqs:GetQueueAttributes
              - sqs:SetQueueAttributes
              - sqs:ReceiveMessage
              - sqs:DeleteMessage
            Resource: !Sub arn:${AWS::Partition}:sqs:${AWS::Region}:${AWS::AccountId}:${AWS::StackName}-undelivered-*

  # A phone number has no ARN, so "phones only" is written as "anything but a topic".
  SendSms:
    Type: AWS::IAM::ManagedPolicy
    Condition: SmsBySns
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: sns:Publish, NotResource: !Sub "arn:${AWS::Partition}:sns:*:*:*"}

  ReadSmsSecret:
    Type: AWS::IAM::ManagedPolicy
    Condition: HasSmsSecret
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: secretsmanager:GetSecretValue, Resource: !Ref SmsGatewaySecret}

  # ---------------------------------------------------------------- Alarms. docs/runbook.md has an entry for each.

  # Not encrypted: CloudWatch cannot publish to a topic under the AWS-managed key.
  AlarmsTopic:
    Type: AWS::SNS::Topic

  AlarmEmailSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: {TopicArn: !Ref AlarmsTopic, Protocol: email, Endpoint: !Ref AlarmEmail}

  CanaryAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-Canary
      AlarmDescription: "A test report did not get from ingest to SNS. Runbook: Canary."
      Namespace: !Ref AWS::StackName
      MetricName: CanaryPassed
      Dimensions: [{Name: service, Value: shanhong}]
      Statistic: Minimum
      Period: 300
      ComparisonOperator: LessThanThreshold
      Threshold: 1
      EvaluationPeriods: 2
      TreatMissingData: breaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  UnannouncedAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-Unannounced
      AlarmDescription: "A change of a warning has not reached SNS, or the sweep has stopped. Runbook: Unannounced."
      Namespace: !Ref AWS::StackName
      MetricName: OldestUnannounced
      Dimensions: [{Name: service, Value: shanhong}]
      Statistic: Maximum
      Period: 60
      ComparisonOperator: GreaterThanThreshold
      Threshold: 90
      EvaluationPeriods: 3
      TreatMissingData: breaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  UnprocessedAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-Unprocessed
      AlarmDescription: "An acknowledged message has not been applied. Runbook: Unprocessed."
      Namespace: !Ref AWS::StackName
      MetricName: OldestUnprocessed
      Dimensions: [{Name: service, Value: shanhong}]
      Statistic: Maximum
      Period: 300
      ComparisonOperator: GreaterThanThreshold
      Threshold: 120
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  SlowAnnouncementsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-SlowAnnouncements
      AlarmDescription: "Warnings take over 10 s from receipt to SNS. Runbook: SlowAnnouncements."
      Namespace: !Ref AWS::StackName
      MetricName: AnnounceDelay
      Dimensions: [{Name: service, Value: shanhong}]
      ExtendedStatistic: p99
      Period: 60
      ComparisonOperator: GreaterThanThreshold
      Threshold: 10
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  RejectedReportsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-RejectedReports
      AlarmDescription: "Over a fifth of the reports are rejected. Runbook: RejectedReports."
      Metrics:
        - {Id: result, Expression: "IF(rejected >= 5, rejected / (rejected + FILL(accepted, 0)), 0)"}
        - {Id: accepted, ReturnData: false, MetricStat: {Stat: Sum, Period: 900, Metric: {Namespace: !Ref AWS::StackName,
            MetricName: ReportsAccepted, Dimensions: [{Name: service, Value: shanhong}]}}}
        - {Id: rejected, ReturnData: false, MetricStat: {Stat: Sum, Period: 900, Metric: {Namespace: !Ref AWS::StackName,
            MetricName: ReportsRejected, Dimensions: [{Name: service, Value: shanhong}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0.2
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  SilentCountiesAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-SilentCounties
      AlarmDescription: "A county with an open warning has stopped reporting. Runbook: SilentCounties."
      Namespace: !Ref AWS::StackName
      MetricName: SilentCounties
      Dimensions: [{Name: service, Value: shanhong}]
      Statistic: Maximum
      Period: 300
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  UpperHubDownAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-UpperHubDown
      AlarmDescription: "An upper hub has been unreachable for ten minutes. Runbook: UpperHubDown."
      Namespace: !Ref AWS::StackName
      MetricName: UpperHubDownSeconds
      Dimensions: [{Name: service, Value: shanhong}]
      Statistic: Maximum
      Period: 300
      ComparisonOperator: GreaterThanThreshold
      Threshold: 600
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  FailedWorkAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-FailedWork
      AlarmDescription: "A report, a stream record or a sweep's task failed, and is left for another try. Runbook: FailedWork."
      Metrics:
        - {Id: result, Expression: "SUM(METRICS())"}
        - {Id: reports, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: !Ref AWS::StackName,
            MetricName: ReportsFailed, Dimensions: [{Name: service, Value: shanhong}]}}}
        - {Id: records, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: !Ref AWS::StackName,
            MetricName: StreamRecordsFailed, Dimensions: [{Name: service, Value: shanhong}]}}}
        - {Id: sweeps, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: !Ref AWS::StackName,
            MetricName: SweepFailures, Dimensions: [{Name: service, Value: shanhong}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  GatewayErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-GatewayErrors
      AlarmDescription: "Requests are answered with 5xx. Runbook: GatewayErrors."
      Namespace: AWS/ApiGateway
      MetricName: 5XXError
      Dimensions: [{Name: ApiName, Value: !Ref AWS::StackName}]
      Statistic: Sum
      Period: 300
      ComparisonOperator: GreaterThanThreshold
      Threshold: 5
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  PipelineErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-PipelineErrors
      AlarmDescription: "A function between receipt and SNS is failing. Runbook: PipelineErrors."
      Metrics:
        - {Id: result, Expression: "SUM(METRICS())"}
        - {Id: ingest, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref IngestFunction}]}}}
        - {Id: project, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref ProjectFunction}]}}}
        - {Id: announce, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref AnnounceFunction}]}}}
        - {Id: aggregate, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref AggregateFunction}]}}}
        - {Id: sweep, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref SweepFunction}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  OtherErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-OtherErrors
      AlarmDescription: "A function beside the pipeline is failing. Runbook: OtherErrors."
      Metrics:
        - {Id: result, Expression: "SUM(METRICS())"}
        - {Id: api, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref ApiFunction}]}}}
        - {Id: importer, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref ImporterFunction}]}}}
        - {Id: watch, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref WatchFunction}]}}}
        - {Id: duty, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref DutyFunction}]}}}
        - {Id: cascade, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref CascadeFunction}]}}}
        - {Id: robots, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref RobotsFunction}]}}}
        - {Id: deliver, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Errors, Dimensions: [{Name: FunctionName, Value: !Ref DeliverFunction}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 2
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  FunctionThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-FunctionThrottles
      AlarmDescription: "Lambda is refusing calls. Runbook: FunctionThrottles."
      Metrics:
        - {Id: result, Expression: "SUM(METRICS())"}
        - {Id: ingest, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Throttles, Dimensions: [{Name: FunctionName, Value: !Ref IngestFunction}]}}}
        - {Id: api, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Throttles, Dimensions: [{Name: FunctionName, Value: !Ref ApiFunction}]}}}
        - {Id: project, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Throttles, Dimensions: [{Name: FunctionName, Value: !Ref ProjectFunction}]}}}
        - {Id: announce, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Throttles, Dimensions: [{Name: FunctionName, Value: !Ref AnnounceFunction}]}}}
        - {Id: aggregate, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/Lambda,
            MetricName: Throttles, Dimensions: [{Name: FunctionName, Value: !Ref AggregateFunction}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  TableThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-TableThrottles
      AlarmDescription: "DynamoDB is refusing calls. Runbook: TableThrottles."
      Metrics:
        - {Id: result, Expression: "SUM(METRICS())"}
        - {Id: messagesReads, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/DynamoDB,
            MetricName: ReadThrottleEvents, Dimensions: [{Name: TableName, Value: !Ref MessagesTable}]}}}
        - {Id: messagesWrites, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/DynamoDB,
            MetricName: WriteThrottleEvents, Dimensions: [{Name: TableName, Value: !Ref MessagesTable}]}}}
        - {Id: recordsReads, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/DynamoDB,
            MetricName: ReadThrottleEvents, Dimensions: [{Name: TableName, Value: !Ref RecordsTable}]}}}
        - {Id: recordsWrites, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/DynamoDB,
            MetricName: WriteThrottleEvents, Dimensions: [{Name: TableName, Value: !Ref RecordsTable}]}}}
        - {Id: officeReads, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/DynamoDB,
            MetricName: ReadThrottleEvents, Dimensions: [{Name: TableName, Value: !Ref OfficeTable}]}}}
        - {Id: officeWrites, ReturnData: false, MetricStat: {Stat: Sum, Period: 300, Metric: {Namespace: AWS/DynamoDB,
            MetricName: WriteThrottleEvents, Dimensions: [{Name: TableName, Value: !Ref OfficeTable}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 10
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  StreamLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-StreamLag
      AlarmDescription: "A stream is read over 30 s late. Runbook: StreamLag."
      Metrics:
        - {Id: result, Expression: "MAX(METRICS())"}
        - {Id: project, ReturnData: false, MetricStat: {Stat: Maximum, Period: 60, Metric: {Namespace: AWS/Lambda,
            MetricName: IteratorAge, Dimensions: [{Name: FunctionName, Value: !Ref ProjectFunction}]}}}
        - {Id: announce, ReturnData: false, MetricStat: {Stat: Maximum, Period: 60, Metric: {Namespace: AWS/Lambda,
            MetricName: IteratorAge, Dimensions: [{Name: FunctionName, Value: !Ref AnnounceFunction}]}}}
        - {Id: aggregate, ReturnData: false, MetricStat: {Stat: Maximum, Period: 60, Metric: {Namespace: AWS/Lambda,
            MetricName: IteratorAge, Dimensions: [{Name: FunctionName, Value: !Ref AggregateFunction}]}}}
        - {Id: cascade, ReturnData: false, MetricStat: {Stat: Maximum, Period: 60, Metric: {Namespace: AWS/Lambda,
            MetricName: IteratorAge, Dimensions: [{Name: FunctionName, Value: !Ref CascadeFunction}]}}}
      ComparisonOperator: GreaterThanThreshold
      Threshold: 30000
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  FailedEventsAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-FailedEvents
      AlarmDescription: "A function gave up on an event. Runbook: FailedEvents."
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt FailureQueue.QueueName}]
      Statistic: Maximum
      Period: 300
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  UndeliveredAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: OnAws
    Properties:
      AlarmName: !Sub ${AWS::StackName}-Undelivered
      AlarmDescription: "SNS gave up on a partner, and parked the warning in its dead-letter queue. Runbook: Undelivered."
      Namespace: AWS/SNS
      MetricName: NumberOfNotificationsRedrivenToDlq
      Dimensions: [{Name: TopicName, Value: !GetAtt WarningsTopic.TopicName}]
      Statistic: Sum
      Period: 300
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  BackupFailedAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: HasBackups
    Properties:
      AlarmName: !Sub ${AWS::StackName}-BackupFailed
      AlarmDescription: "The daily backup failed. Runbook: BackupFailed."
      Namespace: AWS/Backup
      MetricName: NumberOfBackupJobsFailed
      Dimensions: [{Name: BackupVaultName, Value: !Ref BackupVault}]
      Statistic: Sum
      Period: 3600
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmsTopic]
      OKActions: [!Ref AlarmsTopic]

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Condition: OnAws
    Properties:
      DashboardName: !Sub ${AWS::StackName}-${AWS::Region}
      DashboardBody: !Sub |
        {"widgets": [
          {"type": "alarm", "width": 24, "height": 4, "properties": {"title": "Alarms", "alarms": [
            "${CanaryAlarm.Arn}", "${UnannouncedAlarm.Arn}", "${UnprocessedAlarm.Arn}",
            "${SlowAnnouncementsAlarm.Arn}", "${RejectedReportsAlarm.Arn}", "${SilentCountiesAlarm.Arn}",
            "${GatewayErrorsAlarm.Arn}", "${PipelineErrorsAlarm.Arn}", "${OtherErrorsAlarm.Arn}",
            "${FunctionThrottlesAlarm.Arn}", "${TableThrottlesAlarm.Arn}", "${StreamLagAlarm.Arn}",
            "${FailedEventsAlarm.Arn}", "${UndeliveredAlarm.Arn}",
            "${UpperHubDownAlarm.Arn}", "${FailedWorkAlarm.Arn}"]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Reports",
            "region": "${AWS::Region}", "period": 60, "stat": "Sum", "metrics": [
              ["${AWS::StackName}", "ReportsAccepted", "service", "shanhong"],
              ["${AWS::StackName}", "ReportsRejected", "service", "shanhong"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Receipt to SNS, seconds",
            "region": "${AWS::Region}", "period": 60, "stat": "p99", "metrics": [
              ["${AWS::StackName}", "AnnounceDelay", "service", "shanhong", {"stat": "p50"}],
              ["${AWS::StackName}", "AnnounceDelay", "service", "shanhong", {"stat": "p99"}],
              ["${AWS::StackName}", "CanaryDelay", "service", "shanhong", {"stat": "Maximum"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Oldest unfinished work, seconds",
            "region": "${AWS::Region}", "period": 60, "stat": "Maximum", "metrics": [
              ["${AWS::StackName}", "OldestUnannounced", "service", "shanhong"],
              ["${AWS::StackName}", "OldestUnprocessed", "service", "shanhong"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Silent counties",
            "region": "${AWS::Region}", "period": 60, "stat": "Maximum", "metrics": [
              ["${AWS::StackName}", "SilentCounties", "service", "shanhong"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Requests",
            "region": "${AWS::Region}", "period": 60, "stat": "Sum", "metrics": [
              ["AWS/ApiGateway", "Count", "ApiName", "${AWS::StackName}"],
              ["AWS/ApiGateway", "4XXError", "ApiName", "${AWS::StackName}"],
              ["AWS/ApiGateway", "5XXError", "ApiName", "${AWS::StackName}"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Function errors",
            "region": "${AWS::Region}", "period": 60, "stat": "Sum", "metrics": [
              ["AWS/Lambda", "Errors", "FunctionName", "${IngestFunction}", {"label": "ingest"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${ApiFunction}", {"label": "api"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${ProjectFunction}", {"label": "project"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${AnnounceFunction}", {"label": "announce"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${AggregateFunction}", {"label": "aggregate"}],
              ["AWS/Lambda", "Errors", "FunctionName", "${SweepFunction}", {"label": "sweep"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Concurrent calls",
            "region": "${AWS::Region}", "period": 60, "stat": "Maximum", "metrics": [
              ["AWS/Lambda", "ConcurrentExecutions", "FunctionName", "${IngestFunction}", {"label": "ingest"}],
              ["AWS/Lambda", "ConcurrentExecutions", "FunctionName", "${ApiFunction}", {"label": "api"}],
              ["AWS/Lambda", "ConcurrentExecutions", "FunctionName", "${ProjectFunction}", {"label": "project"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Stream lag, ms",
            "region": "${AWS::Region}", "period": 60, "stat": "Maximum", "metrics": [
              ["AWS/Lambda", "IteratorAge", "FunctionName", "${ProjectFunction}", {"label": "project"}],
              ["AWS/Lambda", "IteratorAge", "FunctionName", "${AnnounceFunction}", {"label": "announce"}],
              ["AWS/Lambda", "IteratorAge", "FunctionName", "${AggregateFunction}", {"label": "aggregate"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Deliveries to partners",
            "region": "${AWS::Region}", "period": 60, "stat": "Sum", "metrics": [
              ["AWS/SNS", "NumberOfNotificationsDelivered", "TopicName", "${WarningsTopic.TopicName}"],
              ["AWS/SNS", "NumberOfNotificationsFailed", "TopicName", "${WarningsTopic.TopicName}"]]}}
        ]}

Outputs:
  Url:
    Description: The hub's address
    Value: !If [OnAws, !Sub "https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live", !Ref LocalUrl]
  WarningsTopicArn:
    Description: The topic that a partner's queue policy must allow
    Value: !Ref WarningsTopic
  AlarmsTopicArn:
    Description: The topic that the alarms publish to
    Value: !Ref AlarmsTopic
  FunctionLogGroup:
    Description: The log group of all the functions
    Value: !Ref FunctionLogs
  FailureQueueUrl:
    Description: Pointers to the events that a function gave up on
    Value: !Ref FailureQueue
