AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: shanhong, a warning hub for flood control. The same template runs on AWS and under `shanhong serve`.

Parameters:
  AdminTokenSha256:
    Type: String
    NoEcho: true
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
  TileUrl:
    Type: String
    Default: ""
    Description: A map tile address with {z}, {x} and {y}. Empty draws boundaries only.
  TileCredit:
    Type: String
    Default: ""
    Description: The credit that the tile service asks for.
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
  Emulated:
    Type: String
    Default: "false"
    AllowedValues: ["false", "true"]
    Description: Set by `shanhong serve`, whose emulator has no TLS, WAF or AWS Backup. Leave it false.

Conditions:
  OnAws: !Equals [!Ref Emulated, "false"]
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
        SHANHONG_DELIVERY_DLQ_ARN: !GetAtt DeliveryDeadLetters.Arn
        SHANHONG_DELIVERY_DLQ_URL: !Ref DeliveryDeadLetters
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
      StageName: live
      OpenApiVersion: 3.0.1  # Without it SAM adds a second, unthrottled stage named Stage.
      EndpointConfiguration: {Type: REGIONAL}
      # Otherwise text/xml is decoded as UTF-8, which destroys GBK.
      BinaryMediaTypes: ["*/*"]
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
              "detail": "内部错误，请稍后重发。 The hub failed: send again later."}
        THROTTLED:
          ResponseParameters: {Headers: {Content-Type: "'application/problem+json'"}}
          ResponseTemplates:
            application/json: >-
              {"type": "about:blank", "title": "Too Many Requests", "status": 429,
              "detail": "请求过多，请稍后重发。 Too many requests: send again later."}
        REQUEST_TOO_LARGE:
          ResponseParameters: {Headers: {Content-Type: "'application/problem+json'"}}
          ResponseTemplates:
            application/json: >-
              {"type": "about:blank", "title": "Content Too Large", "status": 413,
              "detail": "请求超过 4 MB，请拆分后重发。 The request is over 4 MB: send it in parts."}

  # ---------------------------------------------------------------- The functions

  CoreLayer:
    Type: AWS::Serverless::LayerVersion
    Properties:
      Description: The shanhong package and its libraries
      ContentUri: layers/core/
      CompatibleRuntimes: [python3.12]
      CompatibleArchitectures: [arm64]
      RetentionPolicy: Delete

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
      Environment:
        Variables:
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
      Policies: [!Ref UseRecords, !Ref PublishWarnings]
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
      MemorySize: 512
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
            FilterPolicy: {to: [exists: false]}  # Tests and resends are for one subscription alone.

  DeliverFunction:
    Type: AWS::Serverless::Function
    Properties:
      Description: Retries what upper hubs and group robots have not yet taken
      CodeUri: functions/deliver/
      MemorySize: 512
      Timeout: 120
      Policies: [!Ref ReadMessages, !Ref ReadArchive, !Ref UseOffice, !Ref ReadRecords]
      EventInvokeConfig: {MaximumRetryAttempts: 0}
      Events:
        EveryMinute: {Type: Schedule, Properties: {Schedule: rate(1 minute)}}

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
          - {AllowedMethods: [GET, PUT, POST], AllowedOrigins: ["*"], AllowedHeaders: ["*"], MaxAge: 3600}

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

  # ---------------------------------------------------------------- Messaging

  WarningsTopic:
    Type: AWS::SNS::Topic
    Properties:
      KmsMasterKeyId: alias/aws/sns

  # What SNS could not deliver to a partner.
  DeliveryDeadLetters:
    Type: AWS::SQS::Queue
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties:
      SqsManagedSseEnabled: true
      MessageRetentionPeriod: 1209600

  DeliveryDeadLettersPolicy:
    Type: AWS::SQS::QueuePolicy
    Properties:
      Queues: [!Ref DeliveryDeadLetters]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: sns.amazonaws.com}
            Action: sqs:SendMessage
            Resource: !GetAtt DeliveryDeadLetters.Arn
            Condition: {ArnEquals: {aws:SourceArn: !Ref WarningsTopic}}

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
          - Effect: Allow
            Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
            Resource: !GetAtt DeliveryDeadLetters.Arn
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

Outputs:
  Url:
    Description: The hub's address
    Value: !Sub https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
  WarningsTopicArn:
    Description: The topic that a partner's queue policy must allow
    Value: !Ref WarningsTopic
  FailureQueueUrl:
    Description: Pointers to the events that a function gave up on
    Value: !Ref FailureQueue
