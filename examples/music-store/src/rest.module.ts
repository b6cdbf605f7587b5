import { type CanActivate, type INestApplication, Module } from '@nestjs/common';
import { ApiSecurity, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { NestjsQueryRestModule } from 'quernel/rest';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Track } from './catalogue/track.js';
import { Customer } from './sales/customer.js';
import { employeeId } from './staff.js';

const isStaff: CanActivate = { canActivate: (host) => employeeId({ req: host.switchToHttp().getRequest() }) > 0 };

const asEmployee = { decorators: [ApiSecurity('employee')] };
const staffOnly = { ...asEmployee, guards: [isStaff] };
const off = { disabled: true };

/** The DTOs of the GraphQL API, with the same rules, as in `/api/tracks?album.title:contains=Live&include=album`. */
@Module({
  imports: [
    NestjsQueryRestModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Track, Customer])],
      controllers: [
        {
          path: 'api/tracks',
          DTOClass: Track,
          EntityClass: Track,
          enableAggregate: true,
          create: staffOnly,
          update: staffOnly,
          delete: staffOnly,
        },
        {
          path: 'api/customers',
          DTOClass: Customer,
          EntityClass: Customer,
          read: asEmployee,
          create: off,
          update: off,
          delete: off,
        },
      ],
    }),
  ],
})
export class RestModule {}

/** The Swagger page at `/api`. Its files come from the installed package. */
export function serveSwagger(app: INestApplication): void {
  const about = new DocumentBuilder()
    .setTitle('Music store')
    .addApiKey({ type: 'apiKey', in: 'header', name: 'x-employee-id' }, 'employee')
    .build();
  // Without this, the page shows a badge from a validator on the internet.
  SwaggerModule.setup('api', app, SwaggerModule.createDocument(app, about), { swaggerOptions: { validatorUrl: null } });
}
