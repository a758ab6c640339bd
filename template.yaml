AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Tenantry - organizations, projects, roles, invites and API keys

Metadata:
  cfn-lint:
    config:
      ignore_checks: [W1030]  # it tries a parameter's empty default where a condition rules that out

Parameters:
  Stage:
    Type: String
    Default: dev
    AllowedPattern: "[a-z][a-z0-9-]{0,19}"
    Description: The name of this deployment, such as dev or prod. The name prod also turns on deletion protection for the table.
  Architecture:
    Type: String
    Default: arm64
    AllowedValues: [arm64, x86_64]
    Description: The CPU architecture of the Lambda functions.
  DefaultTier:
    Type: String
    Default: free
    AllowedValues: [free, hobby, pro, enterprise]
    Description: The plan for new organizations, unless the product file sets default_plan.
  Signup:
    Type: String
    Default: open
    AllowedValues: [open, invite]
    Description: Use open to let anyone sign up, or invite to require an invite.
  EmailProof:
    Type: String
    Default: optional
    AllowedValues: [optional, required]
    Description: Whether users must verify their email before they create keys, projects or organizations, send or accept invites, or approve apps. The value required needs MailFrom.
  PasswordSignIn:
    Type: String
    Default: "on"
    AllowedValues: ["on", "off"]
    Description: Use off to disable password sign-in, sign-up and reset. That also signs out everyone who signed in with a password.
  KeyPrefix:
    Type: String
    Default: ""
    AllowedPattern: "([A-Za-z][A-Za-z0-9]{0,15})?"
    Description: Your own prefix for new API keys, such as acme. Leave blank to use csk and zf.
  RateLimitPerMinute:
    Type: Number
    Default: 6000
    MinValue: 1
    Description: The default rate limit for each project, API key or user, in requests per minute.
  AuthAttemptsPerMinute:
    Type: Number
    Default: 30
    MinValue: 1
    Description: How many sign-ups, sign-ins and password resets one IP address can attempt per minute.
  PublicUrl:
    Type: String
    Default: ""
    AllowedPattern: "(https?://[^\\s?#]+)?"
    Description: The base URL of links in emails, such as https://id.example.com. Leave blank to use the domain of each request.
  UpgradeUrl:
    Type: String
    Default: /upgrade
    Description: The URL of your billing page. The dashboard links to it, and 402 responses return it as checkoutUrl.
  CorsOrigins:
    Type: String
    Default: ""
    Description: A comma-separated list of origins that can call the API from a browser, or * for any origin.
  MailFrom:
    Type: String
    Default: ""
    Description: The sender address for emails. It must be verified in SES. Leave blank to send no email.
  OidcIssuer:
    Type: String
    Default: ""
    Description: The issuer URL of your OIDC provider. It must match the iss claim of the provider's tokens exactly.
  OidcAudience:
    Type: String
    Default: ""
    Description: The audience (aud) that your OIDC provider's tokens must have. Separate several values with commas.
  OidcClientId:
    Type: String
    Default: ""
    Description: The client ID that the dashboard uses to sign users in with your OIDC provider.
  OidcClientSecretArn:
    Type: String
    Default: ""
    Description: The ARN of a Secrets Manager secret that contains the OIDC client secret as plain text. Leave blank if the client has no secret.
  GitHubClientId:
    Type: String
    Default: ""
    Description: The client ID of your GitHub OAuth app.
  GitHubClientSecretArn:
    Type: String
    Default: ""
    Description: The ARN of a Secrets Manager secret that contains the GitHub client secret as plain text.
  GitHubApiUrl:
    Type: String
    Default: https://api.github.com
    Description: The URL of the GitHub API. Change it only for GitHub Enterprise.
  DomainName:
    Type: String
    Default: ""
    Description: A custom domain for the API, such as id.example.com. Point its DNS record at the DomainTarget output.
  CertificateArn:
    Type: String
    Default: ""
    Description: The ARN of an ACM certificate for DomainName. The certificate must be in the stack's region.
  AlarmEmail:
    Type: String
    Default: ""
    Description: The email address that receives alarms. To send alarms elsewhere, subscribe to the AlarmTopicArn output.
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1827, 3653]
    Description: How many days to keep function logs and access logs.
  GatewayRequestsPerSecond:
    Type: Number
    Default: 1000
    MinValue: 1
    Description: API Gateway's rate limit for each route, across all callers. It caps your bill during a flood of requests.
  GatewayBurst:
    Type: Number
    Default: 1000
    MinValue: 1
    Description: API Gateway's burst limit for each route. In some regions, an account cannot exceed 1250.
  WebhookConcurrency:
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
    Description: How many Lambda instances can send webhooks at once. Keep it well below your account's concurrency limit.
  Tracing:
    Type: String
    Default: Active
    AllowedValues: [Active, PassThrough]
    Description: Use Active to send traces to X-Ray. With PassThrough, Lambda starts no traces of its own, and tracing costs nothing.
  ExistingTableName:
    Type: String
    Default: ""
    Description: The name of a restored or retained Tenantry table to use instead of the stack's own table.
  ExistingTableStreamArn:
    Type: String
    Default: ""
    Description: The ARN of the stream of ExistingTableName. The stream must include new images.
  ExistingDataSecretArn:
    Type: String
    Default: ""
    Description: If a different stack created ExistingTableName, the DataSecretArn output of that stack.

Rules:
  ProofNeedsMail:
    RuleCondition: !Equals [!Ref EmailProof, required]
    Assertions:
      - Assert: !Not [!Equals [!Ref MailFrom, ""]]
        AssertDescription: EmailProof=required needs MailFrom.
  OidcNeedsAnAudience:
    RuleCondition: !Not [!Equals [!Ref OidcIssuer, ""]]
    Assertions:
      - Assert: !Or [!Not [!Equals [!Ref OidcAudience, ""]], !Not [!Equals [!Ref OidcClientId, ""]]]
        AssertDescription: OidcIssuer needs OidcAudience, or OidcClientId for the dashboard alone.
  OidcClientNeedsItsIssuer:
    RuleCondition: !Not [!Equals [!Ref OidcClientId, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref OidcIssuer, ""]]
        AssertDescription: OidcClientId needs OidcIssuer.
  GitHubNeedsItsSecret:
    RuleCondition: !Not [!Equals [!Ref GitHubClientId, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref GitHubClientSecretArn, ""]]
        AssertDescription: GitHubClientId needs GitHubClientSecretArn.
  DomainNeedsACertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: DomainName needs CertificateArn.
  ExistingTableNeedsItsStream:
    RuleCondition: !Not [!Equals [!Ref ExistingTableName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref ExistingTableStreamArn, ""]]
        AssertDescription: ExistingTableName needs ExistingTableStreamArn.

Conditions:
  IsProd: !Equals [!Ref Stage, prod]
  UsesOwnTable: !Equals [!Ref ExistingTableName, ""]
  UsesOwnDataSecret: !Equals [!Ref ExistingDataSecretArn, ""]
  HasGitHubSecret: !Not [!Equals [!Ref GitHubClientSecretArn, ""]]
  HasOidcSecret: !Not [!Equals [!Ref OidcClientSecretArn, ""]]
  HasPublicUrl: !Not [!Equals [!Ref PublicUrl, ""]]
  HasDomain: !Not [!Equals [!Ref DomainName, ""]]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Globals:
  Function:
    Runtime: python3.13
    Architectures: [!Ref Architecture]
    MemorySize: 512
    Timeout: 28
    Tracing: !Ref Tracing
    LoggingConfig:
      LogGroup: !Ref FunctionLogs
    Environment:
      Variables:
        STAGE: !Ref Stage
        TABLE_NAME: !If [UsesOwnTable, !Ref Table, !Ref ExistingTableName]
        SESSION_SECRET_ARN: !Ref SessionSecret
        DATA_SECRET_ARN: !If [UsesOwnDataSecret, !Ref DataSecret, !Ref ExistingDataSecretArn]
        EVENT_BUS_NAME: !Ref EventBus
        WEBHOOK_QUEUE_URL: !Ref WebhookQueue
        DEFAULT_TIER: !Ref DefaultTier
        SIGNUP: !Ref Signup
        PASSWORD_SIGN_IN: !Ref PasswordSignIn
        EMAIL_PROOF: !Ref EmailProof
        KEY_PREFIX: !Ref KeyPrefix
        RATE_LIMIT_PER_MINUTE: !Ref RateLimitPerMinute
        AUTH_ATTEMPTS_PER_MINUTE: !Ref AuthAttemptsPerMinute
        PUBLIC_URL: !Ref PublicUrl
        UPGRADE_URL: !Ref UpgradeUrl
        CORS_ORIGINS: !Ref CorsOrigins
        MAIL_FROM: !Ref MailFrom
        OIDC_ISSUER: !Ref OidcIssuer
        OIDC_AUDIENCE: !Ref OidcAudience
        OIDC_CLIENT_ID: !Ref OidcClientId
        OIDC_CLIENT_SECRET_ARN: !Ref OidcClientSecretArn
        GITHUB_CLIENT_ID: !Ref GitHubClientId
        GITHUB_CLIENT_SECRET_ARN: !Ref GitHubClientSecretArn
        GITHUB_API_URL: !Ref GitHubApiUrl

Resources:
  Table:
    Type: AWS::DynamoDB::Table
    # Not RetainExceptOnCreate: the rollback of a first deploy would try to delete a protected table, and get stuck.
    DeletionPolicy: Retain
    UpdateReplacePolicy: Retain
    Properties:
      DeletionProtectionEnabled: !If [IsProd, true, false]
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - {AttributeName: pk, AttributeType: S}
        - {AttributeName: sk, AttributeType: S}
      KeySchema:
        - {AttributeName: pk, KeyType: HASH}
        - {AttributeName: sk, KeyType: RANGE}
      TimeToLiveSpecification: {AttributeName: ttl, Enabled: true}
      StreamSpecification: {StreamViewType: NEW_IMAGE}

  SessionSecret:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: Signs Tenantry's sign-in tokens and seals its stored answers.
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  DataSecret:
    Type: AWS::SecretsManager::Secret
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      Description: Encrypts second factors and webhook secrets in Tenantry's table. Never change it.
      GenerateSecretString: {PasswordLength: 64, ExcludePunctuation: true}

  EventBus:
    Type: AWS::Events::EventBus
    Properties:
      Name: !Ref AWS::StackName

  # Every route is ANY, so that the functions themselves answer a wrong method (405) and a CORS preflight.
  Api:
    Type: AWS::Serverless::HttpApi
    Properties:
      DefaultRouteSettings:
        ThrottlingRateLimit: !Ref GatewayRequestsPerSecond
        ThrottlingBurstLimit: !Ref GatewayBurst
      AccessLogSettings:
        DestinationArn: !GetAtt AccessLogs.Arn
        # The path and never the query, which holds the token of an invite or a reset link.
        Format: >-
          {"request_id": "$context.requestId", "time": "$context.requestTime", "ip": "$context.identity.sourceIp",
          "method": "$context.httpMethod", "route": "$context.routeKey", "path": "$context.path",
          "status": "$context.status", "latency_ms": "$context.responseLatency",
          "error": "$context.integrationErrorMessage"}

  Domain:
    Type: AWS::ApiGatewayV2::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      DomainNameConfigurations:
        - {CertificateArn: !Ref CertificateArn, EndpointType: REGIONAL, SecurityPolicy: TLS_1_2}

  DomainMapping:
    Type: AWS::ApiGatewayV2::ApiMapping
    Condition: HasDomain
    Properties:
      ApiId: !Ref Api
      DomainName: !Ref Domain
      Stage: !Ref Api.Stage

  AccessLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  FunctionLogs:
    Type: AWS::Logs::LogGroup
    Properties:
      RetentionInDays: !Ref LogRetentionDays

  AccountsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Sign-up, sign-in, orgs
      CodeUri: functions/accounts
      Handler: tenantry_functions.accounts.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy, !Ref DataSecretPolicy, !Ref MailPolicy]
      MemorySize: 1024  # Lambda gives CPU in step with memory, and a password hash needs it
      Events:
        Signup:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/signup"}
        Login:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/login"}
        Logout:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/logout"}
        PasswordReset:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/password-reset"}
        PasswordResetConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/password-reset/confirm"}
        PlatformLogin:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/auth/login"}
        Whoami:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/whoami"}
        VerifyCaller:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verify/caller"}
        Me:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me"}
        MyPassword:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/password"}
        MyEmail:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/email"}
        MyExport:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/export"}
        MyLogins:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/logins"}
        MyLogin:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/logins/{login_id}"}
        Totp:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/totp"}
        TotpConfirm:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/totp/confirm"}
        TotpDisable:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/totp/disable"}
        RecoveryCodes:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/totp/recovery-codes"}
        VerifyEmail:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/verify-email"}
        ResendProof:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/auth/verify-email/resend"}
        Orgs:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs"}
        Org:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}"}
        OrgAudit:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/audit"}
        OrgUsage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/usage"}
        OrgCredits:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/credits"}
        MyGrants:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/grants"}
        MyGrant:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/me/grants/{grant_id}"}
        OrgGrants:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/grants"}
        OrgGrant:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/grants/{grant_id}"}

  ProjectsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Projects on the v1, admin and platform surfaces
      CodeUri: functions/projects
      Handler: tenantry_functions.projects.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy]
      Events:
        Projects:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects"}
        Project:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects/{project_id}"}
        ProjectAudit:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects/{project_id}/audit"}
        ProjectUsage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects/{project_id}/usage"}
        AdminProjects:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/admin/projects"}
        AdminProject:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/admin/projects/{project_id}"}
        AdminBySlug:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/api/admin/projects/by-slug/{slug}"}
        PlatformProject:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}"}
        PlatformRetryPolicy:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}/retry-policy"}

  MembersFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Members, overrides, invites and transfers
      CodeUri: functions/members
      Handler: tenantry_functions.members.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy, !Ref DataSecretPolicy, !Ref MailPolicy]
      Events:
        ProjectMembers:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects/{project_id}/members"}
        ProjectMember:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects/{project_id}/members/{user_id}"}
        ProjectTransfer:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/projects/{project_id}/transfer"}
        OrgMembers:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/members"}
        OrgMember:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/members/{user_id}"}
        OrgTransfer:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/transfer"}
        Invites:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/invites"}
        Invite:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/invites/{invite_id}"}
        Accept:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/invites/accept"}
        PlatformMembers:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}/members"}
        PlatformMember:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}/members/{user_id}"}
        PlatformInvites:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}/invites"}
        PlatformAccept:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/invites/accept"}

  KeysFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: API keys on the v1, platform and tokens surfaces
      CodeUri: functions/keys
      Handler: tenantry_functions.keys.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy]
      Events:
        Keys:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/api-keys"}
        Key:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/api-keys/{key_id}"}
        Rotate:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/api-keys/{key_id}/rotate"}
        PlatformRotate:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}/keys/rotate"}
        PlatformRevoke:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/platform/v1/projects/{project_id}/keys/revoke"}
        TokensBySlug:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/{org_slug}/{project_slug}/tokens"}
        TokenBySlug:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/{org_slug}/{project_slug}/tokens/{token_id}"}
        TokensById:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/orgs/{org_id}/projects/{project_id}/tokens"}
        TokenById:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/orgs/{org_id}/projects/{project_id}/tokens/{token_id}"}

  OperatorFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: The team's own routes, for root keys
      CodeUri: functions/operator
      Handler: tenantry_functions.operator.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy, !Ref DataSecretPolicy]
      Events:
        Orgs:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/orgs"}
        Org:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/orgs/{org_id}"}
        Credits:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/orgs/{org_id}/credits"}
        Charges:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/charges"}
        Usage:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/usage"}
        Users:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/users"}
        User:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/users/{user_id}"}
        UserExport:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/users/{user_id}/export"}
        Product:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/product"}
        Lookup:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/keys/lookup"}
        Import:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/keys/import"}
        Webhooks:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/webhooks"}
        Webhook:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/webhooks/{webhook_id}"}
        RotateWebhook:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/webhooks/{webhook_id}/rotate"}
        Deliveries:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/webhooks/{webhook_id}/deliveries"}
        Retry:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/webhooks/deliveries/{delivery_id}/retry"}
        RetryOfWebhook:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/operator/webhooks/{webhook_id}/deliveries/{delivery_id}/retry"}

  OAuthFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: OAuth and OpenID Connect, for your apps and for agents
      CodeUri: functions/oauth
      Handler: tenantry_functions.oauth.app.handler
      Policies: [!Ref OAuthPolicy, !Ref DataSecretPolicy]
      Events:
        OpenIdMetadata:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/.well-known/openid-configuration"}
        OAuthMetadata:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/.well-known/oauth-authorization-server"}
        Token:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/oauth/token"}
        Revoke:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/oauth/revoke"}
        Device:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/oauth/device"}
        Userinfo:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/oauth/userinfo"}
        Jwks:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/oauth/jwks"}
        Register:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/oauth/register"}

  SsoFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Domains and SSO settings, and SAML responses
      CodeUri: functions/sso
      Handler: tenantry_functions.sso.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy, !Ref DataSecretPolicy]
      Events:
        Domains:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/domains"}
        Domain:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/domains/{domain}"}
        VerifyDomain:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/domains/{domain}/verify"}
        Sso:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/sso"}
        ScimToken:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/scim-token"}
        ScimRoles:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/orgs/{org_id}/scim-roles"}
        Acs:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/sso/{org_id}/acs"}
        Metadata:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/sso/{org_id}/metadata"}

  ScimFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: SCIM, for each org's identity provider
      CodeUri: functions/scim
      Handler: tenantry_functions.scim.app.handler
      Policies: [!Ref ScimPolicy]
      MemorySize: 1024  # Lambda gives CPU in step with memory, and a group of 5,000 needs it
      Events:
        Resources:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/scim/v2/{resources}"}
        Resource:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/scim/v2/{resources}/{id}"}

  VerifyFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Whose key is this?
      CodeUri: functions/verify
      Handler: tenantry_functions.verify.app.handler
      Policies: [!Ref VerifyPolicy]
      Events:
        Verify:
          Type: HttpApi
          Properties: {ApiId: !Ref Api, Method: ANY, Path: "/v1/verify"}

  AuthorizerFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: The same check as a Lambda authorizer, for your own HTTP APIs
      CodeUri: functions/verify
      Handler: tenantry_functions.verify.authorizer.handler
      Policies: [!Ref VerifyPolicy]

  DashboardFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: The dashboard, the API reference, /health and every unknown path
      CodeUri: functions/dashboard
      Handler: tenantry_functions.dashboard.app.handler
      Policies: [!Ref TablePolicy, !Ref SignInPolicy, !Ref DataSecretPolicy, !Ref MailPolicy]
      MemorySize: 1024  # Lambda gives CPU in step with memory, and a password hash needs it
      Events:
        Everything:
          Type: HttpApi
          Properties: {ApiId: !Ref Api}

  WorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Publishes audit entries, sends mail, settles charges and sweeps what was deleted
      CodeUri: functions/worker
      Handler: tenantry_functions.worker.app.handler
      Role: !GetAtt WorkerRole.Arn
      Timeout: 120
      Environment:
        Variables:  # it mails links, and has no request to take the domain from
          PUBLIC_URL: !If
            - HasPublicUrl
            - !Ref PublicUrl
            - !If [HasDomain, !Sub "https://${DomainName}", !GetAtt Api.ApiEndpoint]
      Events:
        Changes:
          Type: DynamoDB
          Properties:
            Stream: !If [UsesOwnTable, !GetAtt Table.StreamArn, !Ref ExistingTableStreamArn]
            StartingPosition: TRIM_HORIZON
            BatchSize: 100
            # By default one bad record would block its shard for a day.
            MaximumRetryAttempts: 10
            BisectBatchOnFunctionError: true
            DestinationConfig:
              OnFailure: {Type: SQS, Destination: !GetAtt WorkerFailures.Arn}
            FunctionResponseTypes: [ReportBatchItemFailures]
            FilterCriteria:
              Filters:
                - Pattern: '{"dynamodb": {"NewImage": {"type": {"S": ["audit", "tombstone", "pending_charge", "signal"]}}}}'

  WorkerFailures:
    Type: AWS::SQS::Queue
    Properties:
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  WebhooksFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: makefile, ContextPath: ., WorkingDirectory: .}
    Properties:
      Description: Delivers webhooks
      CodeUri: functions/webhooks
      Handler: tenantry_functions.webhooks.app.handler
      Role: !GetAtt WebhooksRole.Arn
      Events:
        Deliveries:
          Type: SQS
          Properties:
            Queue: !GetAtt WebhookQueue.Arn
            BatchSize: 10
            FunctionResponseTypes: [ReportBatchItemFailures]
            # A slow endpoint must not use up the concurrency that verify needs. A new account has only 10.
            ScalingConfig: {MaximumConcurrency: !Ref WebhookConcurrency}

  WebhookQueue:
    Type: AWS::SQS::Queue
    Properties:
      VisibilityTimeout: 60
      MessageRetentionPeriod: 345600
      SqsManagedSseEnabled: true

  TablePolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read the table and commit to it. A transaction needs the permission of each of its actions.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action:
              - dynamodb:BatchGetItem
              - dynamodb:Query
              - dynamodb:ConditionCheckItem
              - dynamodb:PutItem
              - dynamodb:UpdateItem
              - dynamodb:DeleteItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}

  VerifyPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read keys, and no user, root key or webhook. Write only the metering partitions, which grant nothing.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: dynamodb:BatchGetItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["org_*", "prj_*", "hash#*", "meter#*", "stage"]
          - Effect: Allow
            Action: dynamodb:UpdateItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["meter#*"]

  OAuthPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Grants and clients. It cannot query, and reaches no root key or webhook.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ["dynamodb:BatchGetItem", "dynamodb:ConditionCheckItem"]
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["usr_*", "org_*", "prj_*", "stage", "app_*", "cli_*", "device#*", "assertion#*", "signing_keys", "operator", "address#*"]
          - Effect: Allow
            Action: ["dynamodb:PutItem", "dynamodb:DeleteItem"]
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["usr_*", "org_*", "cli_*", "device#*", "assertion#*", "signing_keys", "operator"]
          - Effect: Allow
            Action: dynamodb:UpdateItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["usr_*", "address#*"]
          - {Effect: Allow, Action: "secretsmanager:GetSecretValue", Resource: !Ref SessionSecret}

  ScimPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Directories and memberships. It reads no secret, and reaches no project, root key or webhook.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ["dynamodb:BatchGetItem", "dynamodb:Query", "dynamodb:ConditionCheckItem"]
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["org_*", "usr_*", "login#email#*", "directory#email#*", "meter#org_*"]
          - Effect: Allow
            Action: ["dynamodb:PutItem", "dynamodb:DeleteItem"]
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["org_*", "usr_*"]
          - Effect: Allow
            Action: dynamodb:UpdateItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["org_*", "meter#org_*"]

  InProcessSettings:
    Type: AWS::SSM::Parameter
    Properties:
      Description: What Tenantry.in_process needs to know of this stage. It holds no secret.
      Name: !Sub /${AWS::StackName}/in-process
      Type: String
      Value: !If
        - UsesOwnTable
        - !Sub '{"STAGE": "${Stage}", "TABLE_NAME": "${Table}", "RATE_LIMIT_PER_MINUTE": "${RateLimitPerMinute}"}'
        - !Sub '{"STAGE": "${Stage}", "TABLE_NAME": "${ExistingTableName}", "RATE_LIMIT_PER_MINUTE": "${RateLimitPerMinute}"}'

  InProcessPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: What verify may do, for your own backend to verify in process.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: dynamodb:BatchGetItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["org_*", "prj_*", "hash#*", "meter#*", "stage"]
          - Effect: Allow
            Action: dynamodb:UpdateItem
            Resource: !If
              - UsesOwnTable
              - !GetAtt Table.Arn
              - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
            Condition:
              ForAllValues:StringLike:
                dynamodb:LeadingKeys: ["meter#*"]
          - Effect: Allow
            Action: ssm:GetParameter
            Resource: !Sub arn:${AWS::Partition}:ssm:${AWS::Region}:${AWS::AccountId}:parameter/${AWS::StackName}/in-process

  SignInPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read the secrets that sign-ins are checked with.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: secretsmanager:GetSecretValue
            Resource:
              - !Ref SessionSecret
              - !If [HasGitHubSecret, !Ref GitHubClientSecretArn, !Ref AWS::NoValue]
              - !If [HasOidcSecret, !Ref OidcClientSecretArn, !Ref AWS::NoValue]

  DataSecretPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Read the secret that two-factor secrets, webhook secrets and the signing key are encrypted under.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: secretsmanager:GetSecretValue
            Resource: !If [UsesOwnDataSecret, !Ref DataSecret, !Ref ExistingDataSecretArn]

  MailPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Send invites, reset links and security notices.
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: ses:SendEmail
            # In its sandbox SES also asks for the recipient's identity, and a sender may have a configuration set.
            Resource:
              - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/*
              - !Sub arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:configuration-set/*

  # Written out, because the role that SAM would make may read every stream of the account.
  WorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}
      ManagedPolicyArns: [!Ref TablePolicy, !Ref MailPolicy]
      Policies:
        - PolicyName: worker
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: dynamodb:BatchWriteItem
                Resource: !If
                  - UsesOwnTable
                  - !GetAtt Table.Arn
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
              - Effect: Allow
                Action: ["dynamodb:DescribeStream", "dynamodb:GetRecords", "dynamodb:GetShardIterator"]
                Resource: !If [UsesOwnTable, !GetAtt Table.StreamArn, !Ref ExistingTableStreamArn]
              - {Effect: Allow, Action: "events:PutEvents", Resource: !GetAtt EventBus.Arn}
              - {Effect: Allow, Action: "sqs:SendMessage", Resource: [!GetAtt WorkerFailures.Arn, !GetAtt WebhookQueue.Arn]}
              - {Effect: Allow, Action: ["logs:CreateLogStream", "logs:PutLogEvents"], Resource: !GetAtt FunctionLogs.Arn}
              - Effect: Allow  # these three cannot be narrowed to a resource
                Action: ["dynamodb:ListStreams", "xray:PutTraceSegments", "xray:PutTelemetryRecords"]
                Resource: "*"

  # It talks to the outside, so it reaches only the webhooks, their deliveries and the log of changes to them.
  WebhooksRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Action: "sts:AssumeRole", Principal: {Service: lambda.amazonaws.com}}
      ManagedPolicyArns: [!Ref DataSecretPolicy]
      Policies:
        - PolicyName: webhooks
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: ["dynamodb:BatchGetItem", "dynamodb:ConditionCheckItem", "dynamodb:PutItem"]
                Resource: !If
                  - UsesOwnTable
                  - !GetAtt Table.Arn
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${ExistingTableName}
                Condition:
                  ForAllValues:StringLike:
                    dynamodb:LeadingKeys: ["webhooks", "whk_*", "operator"]
              - Effect: Allow
                Action: ["sqs:ReceiveMessage", "sqs:DeleteMessage", "sqs:GetQueueAttributes", "sqs:ChangeMessageVisibility"]
                Resource: !GetAtt WebhookQueue.Arn
              - {Effect: Allow, Action: ["logs:CreateLogStream", "logs:PutLogEvents"], Resource: !GetAtt FunctionLogs.Arn}
              - Effect: Allow  # these two cannot be narrowed to a resource
                Action: ["xray:PutTraceSegments", "xray:PutTelemetryRecords"]
                Resource: "*"

  AlarmTopic:
    Type: AWS::SNS::Topic
    Properties:
      Subscription: !If [HasAlarmEmail, [{Protocol: email, Endpoint: !Ref AlarmEmail}], !Ref AWS::NoValue]

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The API answers with 5xx. Search the function logs for the request ids in the access logs.
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref Api}]
      Statistic: Sum
      Threshold: 5
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  AuthorizerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The authorizer cannot check keys, so the APIs behind it answer 500.
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref AuthorizerFunction}]
      Statistic: Sum
      Threshold: 5
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  VerifyThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Lambda turns verifications away. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref VerifyFunction}]
      Statistic: Sum
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  AuthorizerThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Lambda turns the authorizer's calls away. Raise the account's concurrency.
      Namespace: AWS/Lambda
      MetricName: Throttles
      Dimensions: [{Name: FunctionName, Value: !Ref AuthorizerFunction}]
      Statistic: Sum
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  TableReadThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB throttles reads, most likely of one busy project.
      Namespace: AWS/DynamoDB
      MetricName: ReadThrottleEvents
      Dimensions: [{Name: TableName, Value: !If [UsesOwnTable, !Ref Table, !Ref ExistingTableName]}]
      Statistic: Sum
      Threshold: 10
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  TableWriteThrottlesAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: DynamoDB throttles writes, most likely of one busy org or a large sweep.
      Namespace: AWS/DynamoDB
      MetricName: WriteThrottleEvents
      Dimensions: [{Name: TableName, Value: !If [UsesOwnTable, !Ref Table, !Ref ExistingTableName]}]
      Statistic: Sum
      Threshold: 10
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WorkerLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Events and sweeps are five minutes behind. The stream drops them after 24 hours.
      Namespace: AWS/Lambda
      MetricName: IteratorAge
      Dimensions: [{Name: FunctionName, Value: !Ref WorkerFunction}]
      Statistic: Maximum
      Threshold: 300000
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WorkerFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker gave up on some records. An event or a sweep is missing.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt WorkerFailures.QueueName}]
      Statistic: Maximum
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  MailFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: SES refuses invites or reset links. Check MailFrom and the sandbox.
      Namespace: Tenantry
      MetricName: MailFailures
      Dimensions: [{Name: service, Value: tenantry}, {Name: stage, Value: !Ref Stage}]
      Statistic: Sum
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WebhookFailuresAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A webhook was given up on, or could not be handled. Read the endpoint's deliveries.
      Namespace: Tenantry
      MetricName: WebhookFailures
      Dimensions: [{Name: service, Value: tenantry}, {Name: stage, Value: !Ref Stage}]
      Statistic: Sum
      Threshold: 1
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  WebhookBacklogAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Many webhooks wait for another try. Near 120,000, SQS serves no endpoint. Fix or delete the failing one.
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesNotVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt WebhookQueue.QueueName}]
      Statistic: Maximum
      Threshold: 30000
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

Outputs:
  ApiUrl:
    Description: The base URL of the API. The dashboard is at /dashboard, and the API reference is at /docs.
    Value: !If [HasDomain, !Sub "https://${DomainName}", !GetAtt Api.ApiEndpoint]
  AuthorizerArn:
    Description: The Lambda authorizer that checks API keys for your own HTTP APIs.
    Value: !GetAtt AuthorizerFunction.Arn
    Export:
      Name: !Sub ${AWS::StackName}-AuthorizerArn
  InProcessPolicyArn:
    Description: The IAM policy to attach to a backend that uses Tenantry.in_process.
    Value: !Ref InProcessPolicy
    Export:
      Name: !Sub ${AWS::StackName}-InProcessPolicyArn
  EventBusName:
    Description: The EventBridge bus that receives an event for every audit log entry.
    Value: !Ref EventBus
    Export:
      Name: !Sub ${AWS::StackName}-EventBusName
  TableName:
    Description: The DynamoDB table that this stage uses.
    Value: !If [UsesOwnTable, !Ref Table, !Ref ExistingTableName]
  DataSecretArn:
    Description: The secret that encrypts sensitive fields in the table. Keep it for as long as you keep the table or its backups.
    Value: !If [UsesOwnDataSecret, !Ref DataSecret, !Ref ExistingDataSecretArn]
  AlarmTopicArn:
    Description: The SNS topic that receives every alarm.
    Value: !Ref AlarmTopic
  WorkerFailuresQueueUrl:
    Description: The SQS queue that lists the stream records that the worker failed to process.
    Value: !Ref WorkerFailures
  FunctionLogGroup:
    Description: The CloudWatch log group of all the Lambda functions.
    Value: !Ref FunctionLogs
  AccessLogGroup:
    Description: The CloudWatch log group of the API's access logs, with one line per request.
    Value: !Ref AccessLogs
  DomainTarget:
    Condition: HasDomain
    Description: The target for the CNAME or alias record of DomainName.
    Value: !GetAtt Domain.RegionalDomainName
